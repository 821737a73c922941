"""What the name of a PSPLIB network says of it (Kolisch and Sprecher 1997)."""

import re
from itertools import product

SET_SIZE = 480  # of J30, J60 and J90
NAME = re.compile(r"(j30|j60|j90|j120)([1-9]\d?)_(?:10|[1-9])", re.IGNORECASE)

# A class is one value of each: network complexity, resource factor and resource strength.
COMPLEXITIES, FACTORS = (1.5, 1.8, 2.1), (0.25, 0.5, 0.75, 1.0)
STRENGTHS, J120_STRENGTHS = (0.2, 0.5, 0.7, 1.0), (0.1, 0.2, 0.3, 0.4, 0.5)


def set_of(instance: str) -> str | None:
    """Such as j30 for j3012_4."""
    return match[1].lower() if (match := NAME.fullmatch(instance)) else None


def parameters_of(instance: str) -> dict[str, float]:
    """NC, RF and RS of a single-mode network, or nothing if its name is not one of PSPLIB's."""
    if not (match := NAME.fullmatch(instance)):
        return {}
    strengths = J120_STRENGTHS if set_of(instance) == "j120" else STRENGTHS
    classes = dict(enumerate(product(COMPLEXITIES, FACTORS, strengths), 1))
    return dict(zip(("NC", "RF", "RS"), classes.get(int(match[2]), ()), strict=False))
