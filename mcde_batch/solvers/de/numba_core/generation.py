"""The kernel: the generations of a population. Equation and step numbers are the paper's."""

from numpy import int32, int64

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.numba_core.ascent import ascend, set_tolls
from mcde_batch.solvers.de.numba_core.blocks import normalise, sum_of, to_rows
from mcde_batch.solvers.de.numba_core.control import adapt, choose_f_and_cr, note_winner
from mcde_batch.solvers.de.numba_core.crossover import crossover
from mcde_batch.solvers.de.numba_core.draws import between, draw, vector_keys
from mcde_batch.solvers.de.numba_core.initialisation import initialise
from mcde_batch.solvers.de.numba_core.mutation import choose_roles, mutate, project
from mcde_batch.solvers.de.numba_core.objective import objective, regularised, weighted
from mcde_batch.solvers.de.numba_core.ranking import rank
from mcde_batch.solvers.de.numba_core.state import (
    CHANGED,
    CHOSEN,
    CR,
    FITNESS,
    KEYS,
    OWN_CR,
    OWN_F,
    STALLED,
    VALUE,
    Now,
    State,
    Weighting,
)
from mcde_batch.solvers.de.numba_core.upkeep import (
    copy_row,
    cut_archive,
    remember_best,
    restart_is_due,
    shrink,
)
from mcde_batch.solvers.de.settings import FIXED, JDE_FIRST_CR, JDE_FIRST_F, PROJECT, Settings
from mcde_batch.solvers.jit.bits import count_bits, highest_bit, lowest_bit
from mcde_batch.solvers.jit.compiling import kernel, routine, step
from mcde_batch.solvers.jit.lanes import (
    Lanes,
    cast,
    lane_bits,
    lane_numbers,
    lanes_of_bits,
    larger,
    load,
    smaller,
    store,
    total,
    where,
)
from mcde_batch.solvers.jit.transposing import transpose_tile
from mcde_batch.solvers.simplex.grid import WIDTH
from mcde_batch.solvers.simplex.product import Neighbours
from mcde_batch.solvers.simplex.sums import Sums


@routine
def begin_trials(state: State, now: Now, settings: Settings) -> None:
    """Copy and rank the last generation, and choose from it what each mutant is built of."""
    for block in range(-(-now.size // WIDTH)):
        if lane_bits(load(state.traits[CHANGED], block) != 0):
            to_rows(state.blocks[block], state.parents, block * WIDTH)
            store(state.traits[CHANGED], block, cast(0, int32))
    if settings.uses_best or settings.uses_pbest:
        most = int64((settings.p_low + settings.p_step * 2**24) * now.size) + 2
        count = smaller(most, now.size) if settings.uses_pbest else 1
        rank(state.order, count, state.scores[FITNESS], now.size, False)
    for block in range(-(-now.size // WIDTH)):
        i = lane_numbers() + block * WIDTH
        keys = vector_keys(now, draws.TRIALS, i)
        store(state.lanes[block], KEYS, keys)
        choose_f_and_cr(state, keys, block, settings)
        choose_roles(state.lanes[block], keys, i, state.order, now, settings)


@step
def make_trials(state: State, now: Now, block: int, keys: Lanes, settings: Settings) -> Lanes:
    """Fill `u` with the block's trials, and return which are valid."""
    mutate(state, block, settings)
    if settings.repair == PROJECT:
        project(state.u, now.n)
    return crossover(
        state.u, state.blocks[block], keys, now.n, load(state.lanes[block], CR), settings
    )


@routine
def ascend_block(
    state: State,
    graph: Neighbours,
    weighting: Weighting | None,
    keys: Lanes,
    valid: Lanes,
    n: int,
    settings: Settings,
) -> None:
    """Run the gradient ascent on each valid vector of `u`, and add its weights to the visits."""
    u, rows, strengths = state.u, state.rows, state.strengths
    store(strengths, 0, larger(between(draw(keys, draws.CROWDING), -1.0, 2 / 2**24), 0))
    to_rows(u, rows, 0)
    for lane in range(WIDTH):
        if lane_bits(valid) >> lane & 1:
            ascend(
                rows[lane], strengths[lane], state.toll, weighting, state.work, graph, n, settings
            )
    for j in range(0, n, WIDTH):
        transpose_tile(rows, (0, j), u, (j, 0))
    normalise(u, sum_of(u, n), n)
    for j in range(n):
        state.visits[j] += total(where(valid, load(u, j), 0))


@routine
def note_winners(
    state: State, now: Now, block: int, won: Lanes, fitness: Lanes, settings: Settings
) -> None:
    """Tell the control of F and CR about each winner, and archive the parent that it beat."""
    gains, winners = state.gains, lane_bits(won)
    store(gains, 0, fitness - load(state.scores[FITNESS], block))
    while winners:
        lane = lowest_bit(winners)
        winners &= winners - 1
        if settings.adapt != FIXED:
            note_winner(state, now, block * WIDTH + lane, gains[lane], settings)
        if settings.archive_size:
            copy_row(state.parents, block * WIDTH + lane, len(state.order) + now.archived)
            now.archived += 1


@routine
def replace(state: State, block: int, chosen: Lanes, value: Lanes, fitness: Lanes, n: int) -> None:
    """Put the chosen vectors of `u` into the block."""
    x, u, lanes, scores = state.blocks[block], state.u, state.lanes[block], state.scores
    # With the mask in memory: LLVM turns `where` into a masked store, which is slow on AMD.
    store(lanes, CHOSEN, 0 - cast(chosen, int32))
    for j in range(n):
        store(x, j, load(x, j) ^ (load(x, j) ^ load(u, j)) & load(lanes, CHOSEN))
    store(state.traits[CHANGED], block, cast(1, int32))
    store(scores[VALUE], block, where(chosen, value, load(scores[VALUE], block)))
    store(scores[FITNESS], block, where(chosen, fitness, load(scores[FITNESS], block)))


@step
def make_and_select_vectors(
    state: State,
    now: Now,
    sums: Sums,
    graph: Neighbours,
    weighting: Weighting | None,
    stream: int,
    settings: Settings,
) -> None:
    """Make a trial for each vector, or in another stream draw anew each that has stalled.

    This is the one place that evaluates, and it stops where the budget does.
    """
    trials, n, traits = stream == draws.TRIALS, now.n, state.traits
    affordable = (settings.evaluations - now.evaluations) // settings.cost
    for block in range(-(-now.size // WIDTH)):
        i, stalled = lane_numbers() + block * WIDTH, load(traits[STALLED], block)
        due = lane_bits(i < now.size) & (-1 if trials else lane_bits(stalled >= settings.limit))
        while count_bits(due) > affordable:
            due ^= 1 << highest_bit(due)
        if not due:
            continue
        affordable -= count_bits(due)
        now.evaluations += count_bits(due) * settings.cost

        keys = load(state.lanes[block], KEYS) if trials else vector_keys(now, stream, i)
        chosen = lanes_of_bits(due)
        if trials:
            chosen = chosen & make_trials(state, now, block, keys, settings)
        else:
            initialise(state.u, keys, now, settings)
        if settings.ascent:
            ascend_block(state, graph, weighting, keys, chosen, n, settings)
        value = objective(state.u, sums)
        fitness = regularised(state.u, n, value, settings.regularise)
        if weighting is not None:
            value = weighted(state.u, n, value, weighting.roots)
            fitness = (
                weighted(state.u, n, fitness, weighting.roots) if settings.regularise else value
            )

        if trials:  # Select: x_i ← u_i if f(u_i) > f(x_i) (eq. 4).
            chosen = chosen & (fitness > load(state.scores[FITNESS], block))
            stalled += 1
            if settings.adapt != FIXED or settings.archive_size:
                note_winners(state, now, block, chosen, fitness, settings)
        else:
            store(traits[OWN_F], block, where(chosen, JDE_FIRST_F, load(traits[OWN_F], block)))
            store(traits[OWN_CR], block, where(chosen, JDE_FIRST_CR, load(traits[OWN_CR], block)))
        store(traits[STALLED], block, where(chosen, 0, stalled))
        if lane_bits(chosen):
            replace(state, block, chosen, value, fitness, n)


@kernel
def evolve(
    state: State,
    sums: Sums,
    graph: Neighbours,
    weighting: Weighting | None,
    now: Now,
    settings: Settings,
    last: int,
    until_above: float,
) -> tuple[int, int, float]:
    """Run up to generation `last`, or until the best value passes the given one (step 5).

    Returns the generation, the evaluations and the best value that it has reached.
    """
    while (
        now.generation < smaller(last, settings.ng)
        and now.evaluations + settings.cost <= settings.evaluations
        and now.best_objective <= until_above
    ):
        now.generation += 1
        # A loop over the streams, so that the call below is compiled in once, not three times.
        for stream in range(draws.TRIALS if now.generation else draws.NEW_VECTORS, draws.ARCHIVE):
            if stream == draws.TRIALS:
                begin_trials(state, now, settings)
            make_and_select_vectors(state, now, sums, graph, weighting, stream, settings)
            if stream == draws.TRIALS:
                adapt(state, now, settings)
                continue
            remember_best(state, now)
            if not restart_is_due(state, now, settings):
                break
        shrink(state, now, settings)
        cut_archive(state, now, settings)
        if settings.crowding:
            set_tolls(state, weighting, now, settings)
    return now.generation, now.evaluations, now.best_objective
