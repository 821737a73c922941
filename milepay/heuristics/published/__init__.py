"""The heuristics of Klimek and Łebkowski. Each searches over activity lists, and all share one decoder."""
