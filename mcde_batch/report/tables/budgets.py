"""What each algorithm was allowed to spend, and whether that was the same for all."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from mcde_batch.report.tables.endings import (
    answered_late,
    limits_text,
    ran_out_of_work,
    stopped_early,
)
from mcde_batch.report.wording import in_words, range_with_unit
from mcde_batch.results.record import Record
from mcde_batch.results.study import Section
from mcde_batch.results.study.outcome import Outcome, algorithm_labels

_MOST_LISTED = 6
_MOST_IN_SHORT = 3
# Under `ng`, a DE's budget is what its generations should take. Restarts come on top of that.
_NOTABLE_OVERSPEND = 1.01
_UNFAIR_OVERSPEND = 1.05


@dataclass(frozen=True)
class BudgetComparison:
    """Whether the algorithms had equal budgets, and the sentence that says so."""

    equal: bool
    sentence: str
    in_short: str  # for under a table


def budget_text(outcomes: Sequence[Outcome]) -> str:
    """Describe one algorithm's limits on a run, over these graphs.

    A user's function declares no budget, so the most that it spent stands in for one.
    """
    row, limits = outcomes[0].row, []
    if declared := [o.row.budget for o in outcomes if o.row.budget is not None]:
        limits.append(range_with_unit(declared, row.unit))
        if over := [_most_work(o) or 0 for o in outcomes if _overspent(o, _NOTABLE_OVERSPEND)]:
            limits[0] += f" (in fact up to {max(over):,})"
    if seconds := sorted({o.row.time_limit for o in outcomes if o.row.time_limit is not None}):
        timed = sum(outcome.row.time_limit is not None for outcome in outcomes)
        some = f" on {timed:,} of {len(outcomes):,} graphs" if timed < len(outcomes) else ""
        limits.append(limits_text(seconds) + some)
    if limits:
        return " or ".join(limits)
    if outcomes[0].gives_bound:
        return "until ω or a proof" if row.stop_at_omega else "until a proof"
    if spent := [work for outcome in outcomes if (work := _most_work(outcome)) is not None]:
        return f"up to {range_with_unit([max(spent)], row.unit)}, as reported"
    return "not stated"


def compare_budgets(section: Section) -> BudgetComparison:
    """Say whether the algorithms had equal budgets of work and time.

    Their limits are compared graph by graph, since a budget may depend on the graph.
    """
    graphs = [graph for graph in section.graphs if len(graph) > 1]
    differ = any(_budgets_differ(graph) for graph in graphs)
    undeclared = any(o.row.budget is None and o.row.time_limit is None for o in section.outcomes)
    if graphs and not differ and not undeclared:
        return _compare_use_of_equal_limits(section.outcomes)

    sharing: dict[str, list[str]] = {}
    for label, outcomes in section.by_algorithm.items():
        sharing.setdefault(budget_text(outcomes), []).append(label)
    listed = [f"{in_words(labels, most=4)}: {text}" for text, labels in sharing.items()]
    if len(listed) > _MOST_LISTED:
        listed[_MOST_LISTED:] = ["and others"]
    opening = "The budgets differ" if differ else "The budgets are not known to be equal"
    terms = f"({'; '.join(listed)})"
    in_short = f"{opening} {terms}." if len(listed) <= _MOST_IN_SHORT else f"{opening}."
    return BudgetComparison(
        False, f"{opening}, which may explain a win or a loss {terms}.", in_short
    )


def _compare_use_of_equal_limits(outcomes: Sequence[Outcome]) -> BudgetComparison:
    """Say whether algorithms with equal limits also spent alike.

    Equal limits are an equal budget only if the algorithms used them.
    """
    one_for_each_graph = list({outcome.graph.label: outcome for outcome in outcomes}.values())
    is_partly_timed = len({outcome.row.time_limit is None for outcome in outcomes}) > 1
    shared, causes = budget_text(one_for_each_graph if is_partly_timed else outcomes), []
    # If the clock ended everybody's runs, it was the budget.
    by_clock = all(map(_ran_out_of_time, outcomes)) and not _algorithms_with_a_run(
        outcomes, ran_out_of_work
    )
    if not by_clock and (slow := _algorithms_in_words(filter(_ran_out_of_time, outcomes))):
        causes.append(f"the time ran out first for {slow}")
    if more := _algorithms_in_words(
        outcome for outcome in outcomes if _overspent(outcome, _UNFAIR_OVERSPEND)
    ):
        causes.append(f"{more} spent more")
    users = [outcome for outcome in outcomes if not outcome.is_built_in]
    if early := _algorithms_with_a_run(users, stopped_early):
        causes.append(f"{early} stopped early")
    if late := _algorithms_with_a_run(users, answered_late):
        causes.append(f"{late} answered late")
    if causes:
        cause = f"each run had {shared}, but {', and '.join(causes)}"
        return BudgetComparison(False, f"The budgets differ in effect: {cause}.", f"E{cause[1:]}.")
    has_both = any(o.row.budget is not None and o.row.time_limit is not None for o in outcomes)
    terms = f"{shared}, whichever ended a run first" if has_both else f"{shared} a run"
    in_short = f"The budget is {terms}."
    return BudgetComparison(
        True,
        f"On each graph every algorithm had the same budget: {terms}.",
        in_short,
    )


def _algorithms_with_a_run(
    outcomes: Sequence[Outcome], applies: Callable[[Outcome, Record], bool]
) -> str:
    """List in words the algorithms that have a run to which this applies."""
    return _algorithms_in_words(
        o for o in outcomes if any(applies(o, record) for record in o.records)
    )


def _overspent(outcome: Outcome, factor: float) -> bool:
    """Whether some run did more work than `factor` times its budget."""
    budget = outcome.row.budget
    return budget is not None and (_most_work(outcome) or 0) > factor * budget


def _algorithms_in_words(outcomes: Iterable[Outcome]) -> str:
    labels = algorithm_labels(outcomes)
    return in_words(labels) if labels else ""


def _ran_out_of_time(outcome: Outcome) -> bool:
    """Whether the time limit ended a run that had work left in its budget."""
    budget, limit = outcome.row.budget, outcome.row.time_limit
    if budget is None or limit is None:
        return False
    return any(r.seconds >= limit and (r.evaluations or 0) < budget for r in outcome.records)


def _most_work(outcome: Outcome) -> int | None:
    return max(outcome.sample.work) if outcome.records and outcome.sample.work else None


def _budgets_differ(graph: Sequence[Outcome]) -> bool:
    """Whether the declared limits differ, or the work that stands in for an undeclared one."""
    declared, amounts = set(), set()
    for outcome in graph:
        row = outcome.row
        if row.budget is not None:
            declared.add((row.budget, row.unit, row.time_limit))
            amounts.add(row.budget)
        elif row.time_limit is not None:
            declared.add((0, "", row.time_limit))
        elif not row.stop_at_omega and (work := _most_work(outcome)) is not None:
            amounts.add(work)
    return len(declared) > 1 or len(amounts) > 1
