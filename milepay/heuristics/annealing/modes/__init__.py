"""The search that chooses modes with the schedule: simulated annealing over mode lists and activity lists.

``layout`` lays the modes out for the kernels, and ``moves`` changes modes and decodes lists. ``makespan``
and ``npv`` are the kernels for those two objectives. ``annealers`` sets their temperatures
and penalties, and ``params`` holds the tuning values. ``own_modes`` undoes the changes that gain nothing.
"""
