"""The few settings of `memetic`. The rest adapts to the graph."""

from pydantic import Field

from mcde_batch.solvers.contract import Parameters


class MemeticParameters(Parameters):
    """The settings that a job may give `memetic`."""

    always_in_key = ("steps", "np", "evolve", "prove")
    budgets = ("steps",)

    steps: int | None = Field(
        default=None, ge=1, le=10**15, description="the budget in steps, such as 1e8 or 1e4*V"
    )
    np: int = Field(
        default=16, ge=4, le=10**9, description="the population size, a whole number from 4 up"
    )
    evolve: bool = Field(
        default=True,
        description="true, or false to start each local search at random and not by the DE",
    )
    prove: bool = Field(
        default=True, description="true, or false to leave out the exact search wherever one can"
    )
