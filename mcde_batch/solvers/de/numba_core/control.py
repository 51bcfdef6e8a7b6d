"""Where each trial's F and CR come from, and what is learnt from the trials that win."""

from numpy import float32, int32, int64

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.numba_core.draws import below, between, draw
from mcde_batch.solvers.de.numba_core.state import (
    CR,
    FIRST_ENTRY,
    MEAN_CR,
    MEAN_F,
    OWN_CR,
    OWN_F,
    SPARE,
    F,
    Now,
    State,
)
from mcde_batch.solvers.de.quantiles import CAUCHY, ENTRIES, NORMAL
from mcde_batch.solvers.de.settings import FIXED, JADE, JDE, LSHADE, ONE, TENTH, TERMINAL, Settings
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.jit.lanes import Lanes, cast, larger, load, smaller, store, where
from mcde_batch.solvers.simplex.grid import WIDTH


@step
def choose_f_and_cr(state: State, keys: Lanes, block: int, settings: Settings) -> None:
    """Store F and CR for each trial."""
    lanes, means, quantiles = state.lanes[block], state.means, state.quantiles
    f_bits, factors = draw(keys, draws.SCALE), state.factors[block]
    if settings.adapt == FIXED:
        store(factors, 0, between(f_bits, settings.f_low, settings.f_step))
        store(lanes, CR, cast(settings.cr, int32))
        return

    choice, cr_bits = draw(keys, draws.CHOICE), draw(keys, draws.RATE)
    if settings.adapt == JDE:
        # With probability 0.1 a new F in [0.1, 1], and likewise a new CR in [0, 1].
        new_f, new_cr = TENTH + below(f_bits, ONE - TENTH + 1), below(cr_bits, ONE + 1)
        own_f, own_cr = load(state.traits[OWN_F], block), load(state.traits[OWN_CR], block)
        store(lanes, F, where(choice >> 16 < TENTH, new_f, own_f))
        store(lanes, CR, where(choice & 0xFFFF < TENTH, new_cr, own_cr))
    else:
        # F = Cauchy(μF, 0.1), above 0 and cut at 1. CR = Normal(μCR, 0.1), clipped to [0, 1].
        store(lanes, SPARE, below(choice, settings.memory))
        store(lanes, F, f_bits)
        store(lanes, CR, below(cr_bits, ENTRIES))
        for lane in range(WIDTH):
            mean = means[lanes[SPARE, lane]]
            first = int64(mean[FIRST_ENTRY])
            entry = first + ((lanes[F, lane] & 0xFFFFFFFF) * (ENTRIES - first) >> 32)
            lanes[F, lane] = smaller(int64(mean[MEAN_F] + 0.5) + quantiles[CAUCHY, entry], ONE)
            cr = int64(mean[MEAN_CR] + 0.5) + quantiles[NORMAL, lanes[CR, lane]]
            lanes[CR, lane] = smaller(larger(cr, 0), ONE)
    store(factors, 0, cast(load(lanes, F), float32) / ONE)


@step
def note_winner(state: State, now: Now, i: int, gain: float, settings: Settings) -> None:
    """Record a winning trial's F and CR: as the vector's own for jDE, and else in the sums."""
    f, cr = state.lanes[i // WIDTH, F, i % WIDTH], state.lanes[i // WIDTH, CR, i % WIDTH]
    if settings.adapt == JDE:
        state.traits[OWN_F, i], state.traits[OWN_CR, i] = f, cr
        return
    w = 1.0 if settings.adapt == JADE else gain
    now.w += w
    now.w_f += w * f
    now.w_f_f += w * f * f
    now.w_cr += w * cr
    now.w_cr_cr += w * cr * cr


@routine
def adapt(state: State, now: Now, settings: Settings) -> None:
    """Move one pair of means of F and CR toward the generation's winners, if it had any."""
    if now.w == 0:
        return
    mean, lehmer_f = state.means[now.next_pair], now.w_f_f / now.w_f
    if settings.adapt == JADE:
        mean[MEAN_F] += 0.1 * (lehmer_f - mean[MEAN_F])
        mean[MEAN_CR] += 0.1 * (now.w_cr / now.w - mean[MEAN_CR])
    else:
        mean[MEAN_F] = lehmer_f
        if settings.adapt != LSHADE:
            mean[MEAN_CR] = now.w_cr / now.w
        elif mean[MEAN_CR] == TERMINAL or now.w_cr == 0:
            mean[MEAN_CR] = TERMINAL
        else:
            mean[MEAN_CR] = now.w_cr_cr / now.w_cr
    now.next_pair = (now.next_pair + 1) % settings.memory
    now.w = now.w_f = now.w_f_f = now.w_cr = now.w_cr_cr = 0.0

    # By bisection, count the Cauchy quantiles that would give F ≤ 0.
    first, stride = 0, ENTRIES // 2
    while stride:
        if state.quantiles[CAUCHY, first + stride - 1] <= -int64(mean[MEAN_F] + 0.5):
            first += stride
        stride >>= 1
    mean[FIRST_ENTRY] = first
