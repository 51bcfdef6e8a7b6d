"""The paper's DE, JADE and SHADE on `jobs/variants.yaml`, by the plain float64 DE.

It shares no code with the cores, so it shows whether their ranking is the algorithms' own.
"""

from collections import Counter
from dataclasses import fields

import mcde_batch
from benchmarks.measuring import ROOT, show
from benchmarks.plain_de import Options, PlainDe
from mcde_batch.job.plan import Cell, make_plan
from mcde_batch.solvers.contract import clique_objective

LABELS = ("paper", "jade", "shade")


def succeeds(cell: Cell, seed: int) -> bool:
    """Whether the best value passes that of a clique of ω − 1 vertices, within the budget."""
    given = {field.name: getattr(cell.parameters, field.name) for field in fields(Options)}
    given["ng"] = cell.parameters.evaluations // cell.parameters.np - 1
    next_best = clique_objective(cell.instance.omega.value - 1) + 1e-12
    adjacency = cell.instance.graph.dense().astype(float)
    return PlainDe(adjacency, Options(**given), seed).run(until_above=next_best) > next_best


def main() -> None:
    successes, runs = Counter[str](), Counter[str]()
    for cell in make_plan(mcde_batch.load_job(ROOT / "jobs/variants.yaml")).cells:
        if (label := cell.variant.label) in LABELS:
            successes[label] += sum(succeeds(cell, seed) for seed in range(cell.runs))
            runs[label] += cell.runs
    show(["Algorithm", "Successes", "Runs"], [[one, successes[one], runs[one]] for one in LABELS])
