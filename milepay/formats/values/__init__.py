"""A schedule of values or a bill of quantities: what the client pays for each piece of work."""
