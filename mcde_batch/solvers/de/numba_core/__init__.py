"""The DE compiled: the steps of `numpy_core`, under the same names and with the same bits.

It works on a block of 16 vectors at a time, stored so that `load(x, j)` is component j of all
16. Every sum over j is then plain SIMD addition, and the cost of the objective follows the
edges. Mutation and ascent need whole vectors, and work on copies that have a row for each.

The parts are chosen by branches at run time, so one compiled kernel serves every setting. Graphs
with vertex weights get a second from the same source: Numba settles `weighting is None` as it
compiles, so other runs pay nothing for them.
"""
