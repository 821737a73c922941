"""Upper bounds on the NPV. Each also narrows the domains."""
