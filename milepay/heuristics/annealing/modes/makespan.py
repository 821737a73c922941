"""The annealing kernel for the makespan.

The makespan is flat: most moves leave it as it is. So a chain aims at a *target*, one period below the best
makespan so far, and minimises by how much the activities overrun their latest finishes for that target.
A price on each mode's work content leans it towards modes that leave room for the others. Every so often
it turns round and schedules the other way, which is justification (Valls, Ballestín and Quintanilla 2005).
"""

import math
from typing import NamedTuple

from milepay.heuristics.annealing.modes.layout import ModeLayout, ModeOptions
from milepay.heuristics.annealing.modes.moves import (
    ANY_OVERRUN,
    UNCHANGED,
    Modes,
    change_modes,
    decode,
    overuse,
    take_back,
    turn_round,
)
from milepay.heuristics.annealing.modes.params import MAKESPAN as PARAMS
from milepay.heuristics.annealing.orders import ListSpace, reinsert
from milepay.heuristics.decoding.generation import copy
from milepay.heuristics.random_numbers import Stream, uniform
from milepay.instances.arrays import Ints
from milepay.runtime.jit import called, kernel

CURRENT, TRIAL = range(2)
DIRECTION, OVERRUN, MOVES_WITHIN = range(3)


class Chain(NamedTuple):
    """A list and its schedule in the time of one direction, and the move that is being tried."""

    orders: Ints  # rows CURRENT and TRIAL
    ends: Ints  # the same rows
    release: Ints  # by direction and activity, for the target
    due: Ints
    state: Ints  # its DIRECTION and OVERRUN, and a count of the moves that kept within the totals
    modes: Modes
    space: ListSpace
    random: Stream


@kernel
def anneal(layout: ModeLayout, options: ModeOptions, chain: Chain, moves: int, temperature: float) -> int:
    """Make moves until the target is met, and return how many. The schedule is then the current one."""
    done = 0
    while done < moves:
        direction = chain.state[DIRECTION]
        done += _one_way(layout, options, chain, temperature)
        if not chain.state[OVERRUN] and not overuse(options, chain.modes):
            break
        if chain.state[OVERRUN] == ANY_OVERRUN:
            continue  # the list does not fit, so there is no schedule to turn round
        turn_round(layout[1 - direction], chain.ends[CURRENT], chain.space, chain.orders[CURRENT])
        chain.state[DIRECTION], chain.state[OVERRUN] = 1 - direction, ANY_OVERRUN
    return done


@called
def _one_way(layout: ModeLayout, options: ModeOptions, chain: Chain, temperature: float) -> int:
    """Make the moves between two turns, or fewer if they meet the target. The first only decodes the list."""
    modes, space, random, direction = chain.modes, chain.space, chain.random, chain.state[DIRECTION]
    way, opposite = layout[direction], layout[1 - direction]
    order, trial = chain.orders[CURRENT], chain.orders[TRIAL]
    ends, trial_ends = chain.ends[CURRENT], chain.ends[TRIAL]
    release, due = chain.release[direction], chain.due[direction]
    size, overrun = len(order), ANY_OVERRUN
    for move in range(PARAMS.moves_per_turn):
        # A loss passes with the chance exp(-loss / temperature). Drawing the limit first lets a
        # hopeless move be dropped half-way.
        allowed = overrun - temperature * math.log(1 - uniform(random))
        changes, first, last = 0, size if overrun < ANY_OVERRUN else 0, size
        if move and len(options.flexible) and uniform(random) < PARAMS.mode_moves:
            draw = uniform(random)
            changes = 1 + (draw < PARAMS.pairs) + (draw < PARAMS.triples)
            allowed -= change_modes(options, modes, changes, PARAMS.repair_tries, random)
        found = -1
        if allowed >= 0:
            copy(order, trial)
            if move and (not changes or uniform(random) < PARAMS.insertion_too):
                span = reinsert(way.activities, opposite.activities, trial, space, order, random)
                first, last = min(first, span[0]), span[1] if first and not changes else size
            for change in range(changes):
                for at in range(first):
                    if order[at] == modes.undo[change, 0]:
                        first = at
                        break
            span, most = (first, last), int(allowed)
            found = decode(way, space, trial, modes.chosen, release, due, ends, trial_ends, span, most)
        if found >= 0:
            overrun = found
            copy(trial_ends, ends)
        if found >= 0 or found == UNCHANGED:
            copy(trial, order)
        else:
            take_back(options, modes, changes)
        if not overuse(options, modes):
            chain.state[MOVES_WITHIN] += 1
            if not overrun:
                break
    chain.state[OVERRUN] = overrun
    return move + 1
