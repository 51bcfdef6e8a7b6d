"""Judging a reading of a table by one score: how much of the file it leaves unexplained."""
