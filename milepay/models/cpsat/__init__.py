"""The complete model, for CP-SAT. OR-Tools is slow to load, so import this package only where it is used.

``model`` puts ``variables``, ``constraints`` and an ``objective`` together, and ``driver`` solves it.
"""
