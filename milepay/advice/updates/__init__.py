"""``compare``: what has changed from one version of a plan to the next, in dates and in money."""
