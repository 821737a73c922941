"""The server: its guards, its screens and what their buttons do."""
