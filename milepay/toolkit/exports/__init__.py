"""The problem in the formats of other solvers, so that an optimum can be confirmed without ours."""
