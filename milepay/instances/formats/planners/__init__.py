"""Readers of Primavera P6 and Microsoft Project files."""
