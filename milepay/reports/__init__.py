"""Results for people and for their tools: terminal tables, plots, the page and exports."""
