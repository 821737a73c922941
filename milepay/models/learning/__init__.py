"""A small search that learns from its conflicts (lazy clause generation, Ohrimenko et al. 2009).

It knows three kinds of constraint, and nothing else: links, resources and sums of losses. That
makes it many times quicker than a general solver on the projects that it suits.
"""
