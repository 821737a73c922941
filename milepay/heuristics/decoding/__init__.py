"""From an activity list to a schedule and its value: the steps that all heuristics share."""
