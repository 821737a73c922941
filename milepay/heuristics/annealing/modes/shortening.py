"""The annealing kernel for the makespan.

The makespan is flat: most moves leave it as it is. So a chain aims at a *target*, one period below the best
makespan so far, and minimises by how much the activities overrun their latest finishes for that target.
A price on each mode's work content leans it towards modes that leave room for the others. Every so often
it turns round and schedules the other way, which is justification (Valls, Ballestín and Quintanilla 2005).
"""

import math
from typing import NamedTuple

from milepay.heuristics.annealing.modes.layout import Menu, ModeDirection, ModeLayout
from milepay.heuristics.annealing.modes.moves import (
    ANY_OVERRUN,
    UNCHANGED,
    Modes,
    Space,
    change_modes,
    decode,
    overdraft,
    take_back,
    turn_round,
)
from milepay.heuristics.annealing.modes.params import ShorteningParams
from milepay.heuristics.annealing.orders import reinsert
from milepay.heuristics.decoding.generation import copy
from milepay.heuristics.random_numbers import uniform
from milepay.instances.arrays import Ints
from milepay.runtime.jit import called, kernel

CURRENT, TRIAL = range(2)
DIRECTION, OVERRUN, SOLVENT_MOVES = range(3)


class Chain(NamedTuple):
    """A list and its schedule in the time of one direction, and the move that is being tried."""

    orders: Ints  # rows CURRENT and TRIAL
    ends: Ints  # the same rows
    release: Ints  # by direction and activity, for the target
    due: Ints
    state: Ints  # its DIRECTION and OVERRUN, and a count of the moves at which nothing was overdrawn
    modes: Modes
    space: Space


@kernel
def shorten(
    layout: ModeLayout, menu: Menu, chain: Chain, moves: int, temperature: float, params: ShorteningParams
) -> int:
    """Make moves until the target is met, and return how many. The schedule is then the current one."""
    done = 0
    while done < moves:
        direction = chain.state[DIRECTION]
        way, opposite = layout[direction], layout[1 - direction]
        done += _sweep(way, opposite, menu, chain, temperature, params)
        if not chain.state[OVERRUN] and not overdraft(menu, chain.modes):
            break
        if chain.state[OVERRUN] == ANY_OVERRUN:
            continue  # the list does not fit, so there is no schedule to turn round
        turn_round(opposite, chain.ends[CURRENT], chain.space, chain.orders[CURRENT])
        chain.state[DIRECTION], chain.state[OVERRUN] = 1 - direction, ANY_OVERRUN
    return done


@called
def _sweep(
    way: ModeDirection,
    opposite: ModeDirection,
    menu: Menu,
    chain: Chain,
    temperature: float,
    params: ShorteningParams,
) -> int:
    """Make the moves between two turns, or fewer if they meet the target. The first only decodes the list."""
    modes, space, random = chain.modes, chain.space, chain.space.random
    order, trial, ends, trial_ends = (
        chain.orders[CURRENT],
        chain.orders[TRIAL],
        chain.ends[CURRENT],
        chain.ends[TRIAL],
    )
    release, due = chain.release[chain.state[DIRECTION]], chain.due[chain.state[DIRECTION]]
    size, overrun = len(order), ANY_OVERRUN
    for move in range(params.moves_per_turn):
        # A loss passes with the chance exp(-loss / temperature). Drawing the limit first lets a
        # hopeless move be dropped half-way.
        allowed = overrun - temperature * math.log(1 - uniform(random))
        changes, first, last = 0, size if overrun < ANY_OVERRUN else 0, size
        if move and len(menu.flexible) and uniform(random) < params.mode_moves:
            draw = uniform(random)
            changes = 1 + (draw < params.pairs) + (draw < params.triples)
            allowed -= change_modes(menu, modes, changes, params.repair_tries, random)
        found = -1
        if allowed >= 0:
            copy(order, trial)
            if move and (not changes or uniform(random) < params.insertion_too):
                span = reinsert(
                    way.activities, opposite.activities, trial, space.insertion, space.activities, random
                )
                first, last = min(first, span[0]), span[1] if first and not changes else size
            for change in range(changes):
                for at in range(first):
                    if order[at] == modes.undo[change, 0]:
                        first = at
                        break
            found = decode(
                way,
                space.profile,
                trial,
                modes.chosen,
                release,
                due,
                ends,
                trial_ends,
                (first, last),
                int(allowed),
            )
        if found >= 0:
            overrun = found
            copy(trial_ends, ends)
        if found >= 0 or found == UNCHANGED:
            copy(trial, order)
        else:
            take_back(menu, modes, changes)
        if not overdraft(menu, modes):
            chain.state[SOLVENT_MOVES] += 1
            if not overrun:
                break
    chain.state[OVERRUN] = overrun
    return move + 1
