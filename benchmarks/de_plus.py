"""What `de-plus` finds, and what each of its parts adds. No figure depends on the machine.

The setting was tuned on seeds from 1000 up, given straight to the solver. These runs take their
seeds from a job, as a user's do.
"""

from collections.abc import Sequence
from statistics import fmean, median
from tempfile import TemporaryDirectory
from typing import Any

import mcde_batch
from benchmarks.measuring import ROOT, show
from benchmarks.public import dimacs_graphs
from mcde_batch.results.study import Outcome, Study, open_study
from mcde_batch.solvers.de.named import DePlus

HARD = [
    *("chain10_9_11", "chain6_7_5_6_6", "chain5_7_8_5_5", "chain5_5_6_7_7"),
    *("queen6_6", "queen7_7", "queen8_8"),
]
ABLATION_BUDGET = 100_000
# With no generation there is no DE, and so no restart and no crowding: only separate ascents.
ASCENTS_ALONE = {"ng": 0, "np": ABLATION_BUDGET // DePlus().cost}
WITHOUT = {
    "nothing": {},
    "the DE": ASCENTS_ALONE,
    "ascent": {"ascent": 0},
    "line search": {"line_search": False, "step": 0.3},
    "fatigue": {"fatigue": 0},
    "crowding": {"crowding": 0},
    "regularisation": {"regularise": 0},
    "sparse starts": {"init": "uniform"},
    "restarts": {"restart": None},
}


def study(graphs: Sequence[Any], algorithms: list[Any], runs: int, **more: Any) -> Study:
    job = {"graphs": list(graphs), "algorithms": algorithms, "runs": runs, "stop_at_omega": True}
    with TemporaryDirectory() as out:
        return open_study(mcde_batch.run(job | more, out=out, quiet=True).folder, print)


def expected_evaluations(outcomes: Sequence[Outcome]) -> float:
    """All the evaluations made before ω was held, divided by the successes."""
    work = sum(sum(outcome.sample.work_until_omega) for outcome in outcomes)
    return work / sum(outcome.successes for outcome in outcomes)


def on_the_papers_graphs() -> None:
    with TemporaryDirectory() as out:
        job = mcde_batch.load_job(ROOT / "jobs/variants.yaml")
        mcde_batch.run(job, out=out, only_algorithm="de-plus", quiet=True)
        runs = mcde_batch.load_results(out)
    first = DePlus().np * DePlus().cost
    at_once = sum(run.success and run.evaluations <= first for run in runs)
    print(f"The paper's graphs: {sum(run.success for run in runs)} successes in {len(runs)} runs,")
    print(f"{at_once} of them in the first population's {first} evaluations.")
    print(f"The longest run took {max(run.evaluations for run in runs):,} evaluations.\n")

    (section,) = study(HARD, ["de", "de-plus"], runs=100).sections
    rows = [
        [label, sum(o.successes for o in outcomes), f"{expected_evaluations(outcomes):,.0f}"]
        for label, outcomes in section.by_algorithm.items()
    ]
    show(["The seven hard graphs", "Successes in 700", "Expected evaluations to ω"], rows)


def on_dimacs(sources: list[str]) -> None:
    outcomes = study(sources, ["de-plus"], runs=5, evaluations=10**6).outcomes
    rows = [
        [
            *(o.graph.label, o.graph.vertices, o.omega, median(o.scores), o.successes),
            f"{median(record.evaluations for record in o.records):,}",
        ]
        for o in outcomes
    ]
    show(["Graph", "V", "Best known", "Median", "NS of 5", "Median evaluations"], rows)
    for what, chosen in (
        ("of up to 400 vertices", [o for o in outcomes if o.graph.vertices <= 400]),
        ("in all", outcomes),
    ):
        reached = sum(outcome.successes >= 3 for outcome in chosen)
        print(f"The median reaches the best known clique on {reached} of {len(chosen)} {what}.")


def ablation(sources: list[str]) -> None:
    algorithms = [{"name": "de-plus", "label": part, **given} for part, given in WITHOUT.items()]
    (section,) = study(sources, algorithms, runs=10, evaluations=ABLATION_BUDGET).sections
    rows = [
        [
            part,
            f"{sum(o.successes for o in outcomes)} of {sum(len(o.scores) for o in outcomes)}",
            f"{fmean(1 - size / o.omega.value for o in outcomes for size in o.scores):.2%}",
        ]
        for part, outcomes in section.by_algorithm.items()
    ]
    print()
    show(["Without", "Runs that reach the best known", "Mean shortfall"], rows)


def main() -> None:
    on_the_papers_graphs()
    if graphs := dimacs_graphs():
        on_dimacs([graph.source for graph in graphs])
        ablation([graph.source for graph in graphs if graph.vertices <= 800])
