"""Calling a user's Python code so that a fault in it costs that run alone.

The code runs in a child process (`process.py`, `child.py`), where a crash or an exit is harmless
and a time limit can be enforced. It gets a copy of the graph (`graph_copy.py`), and what it changes
around it is put back (`surroundings.py`). The worker checks its answer against its own graph.
"""
