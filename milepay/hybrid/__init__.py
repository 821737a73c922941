"""Solving: the table of methods, the hybrid, and studies that compare methods."""
