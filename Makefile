# Every target sets up .venv by itself.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: paper test test-slow test-windows lint check fetch graphs schema results bench

paper: .venv/.base
	$(BIN)/mcde-batch jobs/paper.yaml --scheduler local

test: .venv/.dev
	$(BIN)/pytest -m "not slow" --numprocesses 2 --dist loadfile

# The tests of solvers and graphs each need one core. The others start clusters, and need both.
test-slow: .venv/.dev
	$(BIN)/pytest -m slow tests/solvers tests/graphs --numprocesses 2
	$(BIN)/pytest -m slow --ignore tests/solvers --ignore tests/graphs

# The paper's job and the fast tests on a Windows Python, under Wine. See docs/platforms.md.
test-windows:
	tests/under-wine

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Recompute the paper's tables in a scratch folder, and compare them with the committed ones.
check: .venv/.base
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	$(BIN)/mcde-batch jobs/paper.yaml --out "$$scratch" --quiet >/dev/null && \
	$(BIN)/mcde-batch diff results/paper "$$scratch" $(DIFF_OPTIONS)

# Download the public graphs into the cache, so that their tests do not skip.
fetch: .venv/.base
	$(BIN)/mcde-batch fetch dimacs bhoslib colouring

graphs: .venv/.base
	$(BIN)/python -m mcde_batch.graphs.suites.paper graphs

schema: .venv/.base
	$(BIN)/python -m mcde_batch.job.schema.json_schema >jobs/job.schema.json

# The committed tables that need no download.
results: .venv/.base
	for job in paper replication sweep hard variants weighted; do $(BIN)/mcde-batch jobs/$$job.yaml || exit; done

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(BENCH)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ .venv/.base
