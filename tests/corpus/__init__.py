"""A seeded corpus of small tables, and the record of what the releases made of it."""
