"""The DE's parameters as users give them. `settings.py` turns them into what the cores take."""

from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import BeforeValidator, Field, field_validator, model_validator

from mcde_batch.graphs.graph import Size
from mcde_batch.solvers.contract import NO_LIMIT, Conflict, Parameters
from mcde_batch.solvers.de.strategies import PBEST, STRATEGIES


def _number_or_range(most: float) -> Any:
    """The type of a range within 0 … `most`, for which one number may stand."""

    def as_range(value: Any) -> Any:
        return value if isinstance(value, list | tuple) else (value, value)

    end: Any = Annotated[float, Field(ge=0, le=most)]
    either = end | tuple[end, end]
    return Annotated[tuple[end, end], BeforeValidator(as_range, json_schema_input_type=either)]


Factors: Any = _number_or_range(2)
Shares: Any = _number_or_range(1)
StrategyName: Any = Literal[tuple(STRATEGIES)]
Control = Literal["none", "jde", "jade", "shade", "lshade"]
Never = Literal["never", "none"]


class DeParameters(Parameters):
    """One option for each part of the DE. The defaults are the paper's algorithm."""

    always_in_key = ("np", "ng", "f", "cr", "limit", "repair")
    budgets = ("evaluations", "ng")
    # A named setting, such as `shade`, is a subclass that gives other defaults here.
    preset: ClassVar[dict[str, Any]] = {}

    # How large the population is, and how long it evolves.
    np: int | None = Field(
        default=None, ge=4, le=10**9, description="the population size, a whole number from 4 up"
    )
    final_np: int | None = Field(
        default=None, ge=4, le=10**9, description="the size to shrink to: from 4 up, or null"
    )
    ng: int | None = Field(
        default=None,
        ge=0,
        le=10**9,
        description="the number of generations, a whole number up to 10^9",
    )
    evaluations: int | None = Field(
        default=None, ge=1, le=10**15, description="the budget of a run, such as 1e5 or 1e4*V"
    )

    # How a trial is made.
    strategy: StrategyName = Field(
        default="rand/1", description=f"the mutation: one of {', '.join(STRATEGIES)}"
    )
    p: Shares = Field(
        default=(0.1, 0.1),
        description="the fittest share that pbest is drawn from: from 0 to 1, or a range",
    )
    archive: bool = Field(default=False, description="true or false: keep beaten parents as donors")
    archive_size: float = Field(
        default=1, gt=0, le=10, description="the archive's size as a multiple of np, up to 10"
    )
    repair: Literal["clip", "reflect", "project"] = Field(
        default="clip", description="the repair of negative components: clip, reflect or project"
    )
    crossover: Literal["bin", "exp"] = Field(default="bin", description="the crossover: bin or exp")

    # Where F and CR come from.
    adapt: Control = Field(
        default="none", description="the control of F and CR: none, jde, jade, shade or lshade"
    )
    f: Factors = Field(
        default=(0.5, 0.7),
        description="the scale factor: a number from 0 to 2, or a range such as [0.5, 0.7]",
    )
    cr: float = Field(
        default=0.9, ge=0, le=1, description="the crossover rate, a number from 0 to 1"
    )
    memory: int = Field(
        default=5, ge=1, le=10_000, description="SHADE's pairs of means, from 1 to 10,000"
    )

    # New vectors.
    init: Literal["uniform", "sparse"] = Field(
        default="uniform", description="how a new vector is drawn: uniform or sparse"
    )
    limit: int | None = Field(
        default=100,
        ge=1,
        le=10**9,
        description="the generations that a vector may go without improving: from 1 up, or null",
    )
    restart: int | None = Field(
        default=None,
        ge=1,
        le=10**9,
        description="the generations that the best may go without improving: from 1 up, or null",
    )

    # The parts that are made for this problem.
    regularise: float = Field(
        default=0, ge=0, lt=1, description="α in x'(A + αI)x / 2, from 0 up to but not 1"
    )
    ascent: int = Field(
        default=0, ge=0, le=10_000, description="the ascent steps on each new vector, up to 10,000"
    )
    step: float = Field(
        default=0.3, gt=0, le=10, description="the ascent's step length, above 0 and up to 10"
    )
    line_search: bool = Field(
        default=False, description="true or false: shorten an ascent step that would overshoot"
    )
    fatigue: float = Field(
        default=0, ge=0, le=4, description="the ascent's penalty on its recent vertices, 0 to 4"
    )
    crowding: float = Field(
        default=0, ge=0, le=10, description="the ascent's penalty on much-used vertices, 0 to 10"
    )

    @field_validator("f", "p")
    @classmethod
    def _low_end_first(cls, value: tuple[float, float]) -> tuple[float, float]:
        if value[0] > value[1]:
            raise ValueError("the low end of the range comes first")
        return value

    @field_validator("limit", "restart", mode="before", json_schema_input_type=int | Never | None)
    @classmethod
    def _never_is_null(cls, value: Any) -> Any:
        return None if value in get_args(Never) else value

    @field_validator("adapt", mode="before", json_schema_input_type=Control | None)
    @classmethod
    def _null_is_none(cls, value: Any) -> Any:
        return "none" if value is None else value

    def model_post_init(self, context: Any) -> None:
        """Apply the preset, so that its values do not count as set by the user."""
        unset = {key: self.preset[key] for key in self.preset.keys() - self.model_fields_set}
        vars(self).update(unset)

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        """Raise Conflict for options that are each valid, but not together."""
        for key in ("f", "cr"):
            if self.adapt != "none" and key in self.model_fields_set:
                cause = f"{key} would be ignored, since adapt: {self.adapt} chooses F and CR"
                raise Conflict(
                    f"{cause}; set {key} only in an entry with adapt: none", key, "adapt"
                )
        if self.evaluations is not None and self.evaluations < self.cost:
            cause = f"with ascent: {self.ascent} one vector costs {self.cost} evaluations"
            cause += f", and the budget is {self.evaluations}"
            raise Conflict(cause, "evaluations", "ascent", "line_search")
        self._check_sizes()
        return self

    def _check_sizes(self) -> None:
        """Raise Conflict if the population is too small for the strategy, or would have to grow."""
        least = STRATEGIES[self.strategy].donors + 1
        for key, size in (("np", self.np), ("final_np", self.final_np)):
            if size is not None and size < least:
                cause = f"{key}: {size} is too small for strategy: {self.strategy}"
                raise Conflict(f"{cause}, which needs {least} vectors", key, "strategy")
        if self.np is not None and self.final_np is not None and self.final_np > self.np:
            cause = f"final_np: {self.final_np} is above np: {self.np}"
            raise Conflict(f"{cause}; a population can only shrink", "np", "final_np")

    @property
    def cost(self) -> int:
        """The evaluations that one new vector takes: its ascent, and then its own."""
        looks_ahead = 1 if self.ascent and self.line_search else 0
        return self.ascent + looks_ahead + 1

    def cautions(self) -> list[str]:
        """Warn of options that have no effect, and of a budget that leaves no generation."""
        pbest = PBEST in STRATEGIES[self.strategy]
        refinements = [
            (["p"], pbest, "strategy: current-to-pbest/1"),
            (["archive_size"], self.archive, "archive: true"),
            (["memory"], self.adapt in ("shade", "lshade"), "adapt: shade"),
            (["step", "line_search", "fatigue", "crowding"], self.ascent > 0, "ascent"),
        ]
        found = [
            f"{key} has no effect without {part}"
            for keys, part_is_on, part in refinements
            for key in keys
            if key in self.model_fields_set and not part_is_on
        ]
        first = (self.np or 0) * self.cost
        if self.evaluations is not None and self.evaluations <= first and self.ng != 0:
            found.append(
                f"the first population takes {first:,} evaluations, so a budget of "
                f"{self.evaluations:,} leaves no generation; raise evaluations, or lower np"
            )
        if (
            self.evaluations == NO_LIMIT
            and self.ng is None
            and self.final_np not in (None, self.np)
        ):
            found.append(
                "the population shrinks as its budget of work is spent, so with none it keeps its "
                "first size; set evaluations"
            )
        return found

    def default_np(self, graph: Size) -> int:
        return 100 if graph.vertices <= 30 else 200

    def resolved(self, graph: Size) -> Self:
        """Fill in the defaults that depend on the graph."""
        filled = {}
        if self.np is None:
            filled["np"] = self.default_np(graph)
        if self.ng is None and self.evaluations is None:
            filled["ng"] = 1000 if graph.vertices <= 30 else 2000
        resolved = self.model_copy(update=filled) if filled else self
        resolved._check_sizes()
        return resolved
