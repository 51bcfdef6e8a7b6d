"""The order, the bound and the tree of the exact search on a graph with vertex weights."""
