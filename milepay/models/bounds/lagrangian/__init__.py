"""A bound for large projects, from prices on the resources (Möhring, Schulz, Stork and Uetz 2003).

``forest`` gives a stage's best timing at given prices, ``descent`` looks for better prices, ``stage``
joins the two, and ``bound`` is the part that the hybrid runs.
"""
