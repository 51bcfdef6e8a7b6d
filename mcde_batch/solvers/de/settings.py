"""The DE's parameters as the cores take them: plain numbers, with nothing left open."""

from functools import lru_cache
from typing import NamedTuple

from mcde_batch.solvers.de.parameters import DeParameters
from mcde_batch.solvers.de.strategies import BEST, PBEST, STRATEGIES
from mcde_batch.solvers.simplex.grid import GRID

# The choices of each part, numbered.
CLIP, REFLECT, PROJECT = range(3)
REPAIRS = {"clip": CLIP, "reflect": REFLECT, "project": PROJECT}
BINOMIAL, EXPONENTIAL = range(2)
CROSSOVERS = {"bin": BINOMIAL, "exp": EXPONENTIAL}
FIXED, JDE, JADE, SHADE, LSHADE = range(5)
CONTROLS = {"none": FIXED, "jde": JDE, "jade": JADE, "shade": SHADE, "lshade": LSHADE}

ONE = 1 << 16  # CR, and an F that adapts, are whole numbers out of this
TENTH = round(ONE / 10)
JDE_FIRST_F, JDE_FIRST_CR = ONE // 2, round(0.9 * ONE)
TERMINAL = -16.0 * ONE  # L-SHADE's last mean of CR: every draw about it is clipped to 0
CALM_STEPS = 3  # an ascent ends with these, free of fatigue and crowding, so that it settles
WEIGHTED_CALM_STEPS = 8  # weights of cliques lie closer together than sizes, so it settles further
MOST_PULL = 8 * GRID  # of the gradient's term for the weights, so that a step fits an int32

_NEVER = 2**31 - 1  # generations of waiting
UNLIMITED = 2**62


class Settings(NamedTuple):
    """A field means what the parameter of its name does, unless a comment says more."""

    np: int
    final_np: int
    ng: int
    evaluations: int
    cost: int  # the evaluations that one new vector takes
    base: int  # this and the next four are the strategy's roles
    plus: int
    minus: int
    plus_2: int
    minus_2: int
    donors: int
    uses_best: bool
    uses_pbest: bool
    p_low: float
    p_step: float  # p is p_low plus up to 2^24 of these
    archive_size: float  # 0 for no archive
    repair: int
    crossover: int
    adapt: int
    f_low: float
    f_step: float  # F is f_low plus up to 2^24 of these
    cr: int  # out of ONE
    memory: int
    sparse: bool
    limit: int
    restart: int
    regularise: float
    ascent: int
    step: float
    line_search: bool
    fatigue: float
    crowding: float
    calm_steps: int

    @staticmethod
    @lru_cache(maxsize=8)
    def of(resolved: DeParameters, is_weighted: bool = False) -> "Settings":
        """Convert resolved parameters into the numbers that the cores take."""
        assert resolved.np is not None
        strategy = STRATEGIES[resolved.strategy]
        (f_low, f_high), (p_low, p_high) = resolved.f, resolved.p
        return Settings(
            np=resolved.np,
            final_np=resolved.final_np or resolved.np,
            ng=UNLIMITED if resolved.ng is None else resolved.ng,
            evaluations=resolved.evaluations or UNLIMITED,
            cost=resolved.cost,
            **strategy._asdict(),
            donors=strategy.donors,
            uses_best=BEST in strategy,
            uses_pbest=PBEST in strategy,
            p_low=p_low,
            p_step=(p_high - p_low) / 2**24,
            archive_size=resolved.archive_size if resolved.archive else 0,
            repair=REPAIRS[resolved.repair],
            crossover=CROSSOVERS[resolved.crossover],
            adapt=CONTROLS[resolved.adapt],
            f_low=f_low,
            f_step=(f_high - f_low) / 2**24,
            cr=round(resolved.cr * ONE),
            memory=resolved.memory if resolved.adapt in ("shade", "lshade") else 1,
            sparse=resolved.init == "sparse",
            limit=resolved.limit or _NEVER,
            restart=resolved.restart or UNLIMITED,
            regularise=resolved.regularise,
            ascent=resolved.ascent,
            step=resolved.step,
            line_search=resolved.line_search,
            fatigue=resolved.fatigue,
            crowding=resolved.crowding if resolved.ascent else 0,
            calm_steps=WEIGHTED_CALM_STEPS if is_weighted else CALM_STEPS,
        )


def planned_size(settings: Settings, generation: int, evaluations: int) -> int:
    """Return the size that a shrinking population should have by now.

    np + (final_np − np)·t, rounded, where t is the share of the run that is over.
    """
    over = max(evaluations / float(settings.evaluations), generation / float(max(settings.ng, 1)))
    return int(settings.np + (settings.final_np - settings.np) * over + 0.5)


def archive_capacity(settings: Settings, size: int) -> int:
    return int(settings.archive_size * size + 0.5)
