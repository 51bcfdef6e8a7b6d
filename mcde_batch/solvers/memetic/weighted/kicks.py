"""Search by kicks for a heavy clique. It suits packing problems, whose plateaus drown tabu search.

A kick forces a vertex in and evicts its non-neighbours. Then each vertex that has left is replaced
by whatever gains most, until nothing gains. A kick that loses weight is mostly undone.
"""

from mcde_batch.solvers.jit.bits import lowest_bit, random_below
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.memetic.clique import (
    FREE,
    NEAR,
    SIZE,
    CliqueState,
    conflicting_member,
    no_vertex,
    pick_from_both,
)
from mcde_batch.solvers.memetic.walks import Stream
from mcde_batch.solvers.memetic.weighted.walker import (
    BEST,
    HELD,
    LISTED_IN_A_STEP,
    Walker,
    keep_if_best,
    list_if_best,
    rival_of,
    weighted_move,
)


@routine
def kick_walk(
    clique: CliqueState, walker: Walker, stream: Stream, record: int, now: int, end: int
) -> int:
    """Kick from step `now` to `end`, or until a clique beats `record`. Return the step reached."""
    none = no_vertex(clique)
    # No one temperature suits every graph, so each walk draws: 2⁻³ to 2⁻¹² of a member's weight.
    mean_weight, halvings = walker.totals[HELD] // clique.counts[SIZE], 3 + random_below(stream, 10)
    # Half of the walks favour merit: a kick then picks from all vertices, or the best ½, ¼ … 1/32.
    focus = 5 * random_below(stream, 2)
    while now < end and walker.totals[BEST] <= record:
        now += 1
        # Half of the kicks are gentle: they evict one member.
        v = pick_from_both(clique, NEAR, NEAR, stream) if random_below(stream, 2) else none
        if v == none:
            v = walker.by_merit[random_below(stream, none) >> random_below(stream, 1 + focus)]
        if clique.place[v] >= 0:
            continue
        before = walker.totals[HELD]
        moves, steps = _kick(clique, walker, v, stream)
        now += steps
        keep_if_best(clique, walker)
        # A loss of k temperatures is borne with the chance 2⁻ᵏ.
        temperatures = lowest_bit(random_below(stream, 1 << 30) | 1 << 30)
        if before - walker.totals[HELD] > mean_weight * temperatures >> halvings:
            for k in range(moves - 1, -1, -1):
                weighted_move(clique, walker, walker.left[k], walker.entered[k])
            now += moves
    return now


@step
def _kick(clique: CliqueState, walker: Walker, forced: int, stream: Stream) -> tuple[int, int]:
    """Force a vertex in, and mend the clique around it. Return the moves made, and the steps."""
    none, moves = no_vertex(clique), 0
    while clique.place[forced] < 0:
        leaves = conflicting_member(clique, forced)
        moves = _logged_move(clique, walker, moves, forced if leaves == none else none, leaves)
    replaced = listed = 0
    while replaced < moves < len(walker.left):
        ties, count = _list_replacements(clique, walker, walker.left[replaced], forced)
        listed += count + LISTED_IN_A_STEP
        if ties:
            v = clique.listed[random_below(stream, ties)]
            moves = _logged_move(clique, walker, moves, v, conflicting_member(clique, v))
        else:
            replaced += 1
    return moves, listed // LISTED_IN_A_STEP


@step
def _logged_move(clique: CliqueState, walker: Walker, moves: int, enters: int, leaves: int) -> int:
    """Make a move, log it after the `moves` before it, and return their new number."""
    walker.entered[moves], walker.left[moves] = enters, leaves
    weighted_move(clique, walker, enters, leaves)
    return moves + 1


@step
def _list_replacements(
    clique: CliqueState, walker: Walker, gone: int, forced: int
) -> tuple[int, int]:
    """List the vertices that `gone` kept out, and that now gain most by an addition or a swap.

    None may lose weight, or evict `forced`. Return how many are listed, and how many were weighed.
    """
    most, ties, count = 1, 0, 0
    for w in range(clique.sets.shape[1]):
        free, allowed = clique.sets[FREE, w], ~clique.non_adjacent[forced, w] & 0xFFFFFFFF
        bits = clique.non_adjacent[gone, w] & (free | clique.sets[NEAR, w]) & allowed
        while bits:
            v = 32 * w + lowest_bit(bits)
            bits &= bits - 1
            loss = 0 if free >> (v & 31) & 1 else walker.weights[rival_of(clique, walker, v)]
            most, ties = list_if_best(clique, v, walker.weights[v] - loss, most, ties)
            count += 1
    return ties, count
