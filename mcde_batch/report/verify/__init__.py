"""Checking a results folder against its job's graphs, and its tables against its runs."""
