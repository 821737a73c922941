"""The public plots of a study."""

from milepay.reports.studies.curves import plot_convergence, plot_gaps, plot_profile

__all__ = ["plot_convergence", "plot_gaps", "plot_profile"]
