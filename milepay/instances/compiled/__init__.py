"""A project as arrays: the problem, its critical paths, and the one feasibility check."""
