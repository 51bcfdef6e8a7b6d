"""From an algorithm's entry to the parameters of its runs on one graph."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from mcde_batch import solvers
from mcde_batch.graphs.graph import Size
from mcde_batch.job.schema.formulas import Formula
from mcde_batch.job.spec import Variant
from mcde_batch.solvers.contract import NO_LIMIT, Conflict, Parameters
from mcde_batch.solvers.external.digests import file_digest


def parameters_on(graph: Size, variant: Variant, overrides: Mapping[str, Any]) -> Parameters:
    """Apply the graph's `params`, work out the budgets, and fill in the remaining defaults.

    Raise Conflict if the algorithm or its parameters do not suit this graph.
    """
    if graph.is_weighted and not solvers.algorithm(variant.algorithm).handles_weights:
        raise Conflict(f"{variant.algorithm} does not handle vertex weights; leave out `weights`")
    changes = dict(variant.formulas) | dict(overrides)
    budgets = {key: one.on(graph) for key, one in changes.items() if isinstance(one, Formula)}
    parameters = variant.parameters.model_copy(update=changes | budgets)
    if budgets:
        _check_budgets(parameters, budgets)
    names = parameters.budgets
    if variant.budget == "time" and names and all(getattr(parameters, n) is None for n in names):
        parameters = parameters.model_copy(update={names[0]: NO_LIMIT})
    if variant.depends_on:
        parameters = parameters.model_copy(update={"depends_on": _digests(variant)})
    return solvers.algorithm(variant.algorithm).resolve(graph, parameters)


def _check_budgets(parameters: Parameters, budgets: Mapping[str, int]) -> None:
    """Raise Conflict if a formula's value would be refused as a plain number."""
    stated = {key: getattr(parameters, key) for key in parameters.model_fields_set}
    try:
        type(parameters).model_validate(stated)
    except ValidationError as error:
        if isinstance(raised := error.errors()[0].get("ctx", {}).get("error"), Conflict):
            raise raised from None
        key = str(error.errors()[0]["loc"][0])
        raise Conflict(f"the formula for {key} gives more than a run may have", *budgets) from None


def _digests(variant: Variant) -> dict[str, str]:
    try:
        return {name: file_digest(path) for name, path in variant.depends_on}
    except OSError as error:
        raise Conflict(f"depends_on: cannot read {error.filename}: {error.strerror}") from None
