"""The search over scenarios that ``protect`` and ``advise`` share: sample average approximation."""
