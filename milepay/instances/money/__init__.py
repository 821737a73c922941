"""The contract, the one evaluator, and the tables of value and of cash that solvers read."""
