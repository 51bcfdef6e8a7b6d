"""The local searches and the population of `memetic` on a graph with vertex weights."""
