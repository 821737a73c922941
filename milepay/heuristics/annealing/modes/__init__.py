"""The search that chooses modes with the schedule: simulated annealing over mode lists and activity lists.

``layout`` lays the modes out for the kernels, and ``moves`` changes modes and decodes lists. ``shortening``
is the kernel for the makespan and ``earning`` the one for the NPV. ``annealers`` sets their temperatures
and penalties, and ``params`` holds the tuning values. ``own_modes`` undoes the changes that gain nothing.
"""
