"""Our own search: annealing over schedules, in which every move is a step of justification.

Costs want to be late and milestones early. So a candidate is decoded backward from a target period
for each milestone, and then slid as far towards period 0 as it goes. A move changes one of:

- the order of the backward decode, which trades one activity's lateness for another's;
- the order of a forward decode, whose milestone times become the targets;
- a target, which gives the work before it more or less room.
"""
