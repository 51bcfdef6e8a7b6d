name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # The tests never download. Those of public graphs skip unless the cache has the files.
      - uses: actions/cache@v4
        with:
          path: ~/.cache/mcde-batch
          key: graphs-${{ hashFiles('mcde_batch/graphs/suites/catalogue.csv') }}
      - run: make fetch
      - run: make lint
      - run: make test
      - run: make test-slow
      - run: make --silent check DIFF_OPTIONS="--format markdown" | tee -a "$GITHUB_STEP_SUMMARY"
        if: ${{ !cancelled() }}

  # Plain commands in each system's own shell, since Windows has no make.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest, ubuntu-24.04-arm]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install --editable ".[dev]"
      - run: mcde-batch jobs/paper.yaml --scheduler local --out "${{ runner.temp }}/paper"
      - run: mcde-batch diff results/paper "${{ runner.temp }}/paper"
      - run: python -m pytest -m "not slow" --numprocesses 2 --dist loadfile
        if: ${{ !cancelled() }}
        env:
          PYTHONUTF8: "1" # for the tests' own reading; the steps above run without it
