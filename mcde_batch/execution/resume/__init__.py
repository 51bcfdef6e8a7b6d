"""An invocation and its folder: what it answers for, what is missing there, and storing that."""
