"""The searches behind ``price``."""
