"""The stored work: a journal for each invocation, which nobody else changes or removes."""
