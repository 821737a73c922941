"""Confidence intervals and tests."""

import math
from collections.abc import Sequence

import numpy as np

CONFIDENCE = 0.95


def margin(values: Sequence[float]) -> float | None:
    """Half the width of Student's confidence interval for the mean of independent values."""
    if len(values) < 2:
        return None
    from scipy.special import stdtrit  # slow to load

    error = np.std(values, ddof=1) / math.sqrt(len(values))
    return float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * error)


def signed_rank_p(differences: Sequence[float]) -> float:
    """The p-value of Wilcoxon's two-sided test. Infinite differences rank above all others."""
    from scipy.stats import wilcoxon  # slow to load, and a stopped study does without it

    largest = 2 * max((abs(d) for d in differences if math.isfinite(d)), default=0) + 1
    unequal = [min(max(difference, -largest), largest) for difference in differences if difference]
    return float(wilcoxon(unequal).pvalue) if len(unequal) > 1 else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction for making all these tests together."""
    order = np.argsort(p_values)
    corrected = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return list(np.minimum(corrected, 1)[np.argsort(order)].tolist())
