"""Vertex weights: which ones a user asks for, and how they are read and checked."""
