"""The keys of an entry under `algorithms`."""

from typing import Any

from pydantic import Field

from mcde_batch.job.schema.fields import (
    BUDGET_HELP,
    ON_LIMIT_HELP,
    STOP_HELP,
    TIME_HELP,
    Keys,
    OneLine,
    Runs,
    Seconds,
)
from mcde_batch.job.spec import BudgetKind, OnLimit
from mcde_batch.solvers.external.command.patterns import OutputKeys


class AlgorithmKeys(Keys):
    """Beside these keys stand the algorithm's own parameters.

    In place of `name`, a solver of your own has a key for its kind, such as `python`.
    """

    name: OneLine | None = Field(None, description="a built-in algorithm")
    label: OneLine | None = Field(None, description="the algorithm's name in tables")
    params: dict[str, Any] = Field({}, description="parameters, such as {steps: 100}")
    sweep: dict[str, list[Any]] = Field({}, description="values to try, such as {cr: [0.5, 0.9]}")
    time_limit: Seconds = Field(None, description=TIME_HELP)
    stop_at_omega: bool = Field(False, description=STOP_HELP)
    budget: BudgetKind = Field("work", description=BUDGET_HELP)
    on_limit: OnLimit = Field("fail", description=ON_LIMIT_HELP)
    runs: Runs | None = Field(
        None, description="the most runs that it makes on a graph, a whole number from 1 up"
    )
    depends_on: str | list[str] = Field(
        [], description="further files after whose edit your solver's runs are made again"
    )
    output: OutputKeys | None = Field(None, description="how to read what a `command` prints")
    stdin: str | None = Field(
        None, description='the file that a `command` gets as standard input, such as "{graph}"'
    )
