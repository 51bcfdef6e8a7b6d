"""Exact search.

The algorithm `exact` starts in `algorithm.py`. `memetic` and the search for ω use the plainer
`branch_and_bound.py`, since their answers at a limit of steps must stay as they were released.
"""
