"""Compiled code finds in a bundle what NumPy finds in its arrays."""

from typing import NamedTuple

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcde_batch.solvers.jit.spans import Bundle
from mcde_batch.solvers.jit.transposing import transpose_tile


class Fields(NamedTuple):
    cube: np.ndarray
    offset: int
    flags: np.ndarray
    out: np.ndarray


def fill(fields):
    """Runs as plain Python on the tuple, and compiled on its bundle."""
    cube = fields.cube
    for i in range(len(cube)):
        for j in range(cube.shape[1]):
            row = cube[i, j]
            for k in range(len(row)):
                if fields.flags[k]:
                    fields.out[i][j, k] = row[k] + 2 * cube[i][j][k] + cube[i, j, k] + fields.offset


compiled_fill = numba.njit(fill)


@settings(max_examples=50)
@given(st.tuples(*[st.integers(0, 5)] * 3), st.integers(-1000, 1000), st.integers(0, 99))
def test_every_way_to_index_a_span_agrees_with_numpy(shape, offset, seed):
    random = np.random.default_rng(seed)
    cube, flags = random.integers(-99, 99, shape, np.int32), random.random(shape[2]) < 0.7
    plain, compiled = (Fields(cube, offset, flags, np.zeros(shape)) for _ in range(2))
    fill(plain)
    compiled_fill(Bundle(compiled))
    assert (compiled.out == plain.out).all()


def test_an_array_with_gaps_is_refused():
    with pytest.raises(AssertionError):
        Bundle(Fields(np.zeros((2, 2, 4))[:, :, ::2], 0, np.zeros(2), np.zeros(2)))


class Pair(NamedTuple):
    source: np.ndarray
    target: np.ndarray


def test_a_tile_is_flipped_and_nothing_around_it_is_touched():
    pair = Pair(np.arange(20 * 37, dtype=np.int32).reshape(20, 37), np.zeros((40, 21), np.int32))
    numba.njit(lambda pair: transpose_tile(pair.source, (3, 18), pair.target, (7, 2)))(Bundle(pair))
    expected = np.zeros_like(pair.target)
    expected[7:23, 2:18] = pair.source[3:19, 18:34].T
    assert (pair.target == expected).all()
