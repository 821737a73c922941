"""Upper bounds and the exact model."""
