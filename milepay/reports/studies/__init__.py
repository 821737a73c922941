"""The tables and plots of a study, and of a paper's experiment."""
