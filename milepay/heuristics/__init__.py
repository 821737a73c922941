"""Compiled schedule generation, the published heuristics and our own search."""
