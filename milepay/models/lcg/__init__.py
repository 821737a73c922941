"""Lazy clause generation (Ohrimenko, Stuckey and Codish 2009) on start times.

It decides a bound of a start, propagates, and at each conflict learns a nogood that rules out the
conflict's cause for good. It knows only links, resources and one sum, which makes it many times
quicker than a general solver on the projects that it suits.

- ``prover`` sets a search up and runs it. ``feasibility`` uses it with no objective.
- ``losses`` turns the values into integers for it.
- ``sharing`` passes nogoods between two provers.
- ``search`` is the main loop, ``vsids`` takes its decisions and ``conflicts`` learns its nogoods.
- ``propagation`` runs ``precedences``, ``disjunctive``, ``timetable``, ``objective`` and ``nogoods``, and
  where a project needs them ``ranks``, ``events`` and ``credit``.
- ``checking`` is a debug mode that checks the explanations of all those propagators.
- ``store`` holds the bounds and the trail, and defines the words that the others use. Read it first.
"""
