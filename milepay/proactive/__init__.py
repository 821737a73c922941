"""Resource flows, right shifts, and schedules that survive overruns."""
