"""What runs in a worker: one run, one batch, and keeping users' code apart from both."""
