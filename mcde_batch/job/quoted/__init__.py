"""Figures from other papers, which a table prints beside ours. Nothing is run for them."""
