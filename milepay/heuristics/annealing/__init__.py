"""Our own search: simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over activity lists.

Costs are best paid late and milestones best reached early. So each list is decoded by backward serial
schedule generation from a target period for each milestone, and the schedule is then shifted as a
whole towards period 0. A move changes one of three things:

- the list of the backward pass, which trades one activity's lateness for another's;
- the list of a forward pass, whose milestone times become the targets of a backward pass, as in
  justification (Valls, Ballestín and Quintanilla 2005);
- a target, which gives the work before it more or less room.

Where work is paid by activity, ``peaks`` stops each activity where it is worth most, and adds moves.

``cooling`` times the cycles, ``annealer`` sets the temperature, ``moves`` is the kernel, ``orders`` changes
and decodes the lists, and ``params`` holds the tuning values.
"""
