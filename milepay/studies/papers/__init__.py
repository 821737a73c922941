"""The experiments of the five papers: what each runs, the layout of its tables, and its published figures."""
