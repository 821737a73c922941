"""The passes of the critical path method as kernels."""

from milepay.instances.arrays import Ints
from milepay.instances.compiled.critical_path import ArcCalendars, backward_pass, forward_pass
from milepay.instances.compiled.links import Arcs
from milepay.runtime.jit import inlined, kernel

_forward, _backward = inlined(forward_pass), inlined(backward_pass)


@kernel
def push_later(arcs: Arcs, times: Ints) -> bool:
    return _forward(arcs, times, None, None)


@kernel
def pull_earlier(arcs: Arcs, times: Ints) -> bool:
    return _backward(arcs, times, None, None)


@kernel
def push_later_on_calendars(arcs: Arcs, times: Ints, calendars: ArcCalendars) -> bool:
    return _forward(arcs, times, None, calendars)


@kernel
def pull_earlier_on_calendars(arcs: Arcs, times: Ints, calendars: ArcCalendars) -> bool:
    return _backward(arcs, times, None, calendars)
