"""The first or the last few of `numpy_core.mutation.rank`, by a heap, with the rest unsorted."""

from typing import Any

from numpy import float64, int32
from numpy.typing import NDArray

from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.jit.lanes import smaller

Index = Any  # an int32, as `order` holds them


@step
def _precedes(fitness: NDArray[float64], a: Index, b: Index, worst_first: bool) -> bool:
    """Whether vector a ranks before vector b. Equals go by index."""
    first, second = fitness[a], fitness[b]
    return bool(((first > second) | ((first == second) & (a < b))) != worst_first)


@step
def _sift_down(
    heap: NDArray[int32], held: int, vector: Index, fitness: NDArray[float64], worst_first: bool
) -> None:
    """Replace the root of a heap in which each vector ranks after its two children."""
    place, child = 0, 1
    while child < held:
        sibling = smaller(child + 1, held - 1)
        if _precedes(fitness, heap[child], heap[sibling], worst_first):
            child = sibling
        if not _precedes(fitness, vector, heap[child], worst_first):
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = vector


@routine
def rank(
    order: NDArray[int32], count: int, fitness: NDArray[float64], size: int, worst_first: bool
) -> None:
    """Put the `count` fittest of `size` vectors into `order`, fittest first, or the least fit."""
    for vector in range(count):  # the first few rise into a heap
        place = vector
        while place and _precedes(fitness, order[(place - 1) >> 1], int32(vector), worst_first):
            order[place] = order[(place - 1) >> 1]
            place = (place - 1) >> 1
        order[place] = vector
    for vector in range(count, size):  # each other may push out the last in rank
        if _precedes(fitness, int32(vector), order[0], worst_first):
            _sift_down(order, count, int32(vector), fitness, worst_first)
    for held in range(count - 1, 0, -1):  # the root moves to the back, again and again
        moved, order[held] = order[held], order[0]
        _sift_down(order, held, moved, fitness, worst_first)
