"""The ground-instance activation model: each uncertain ground clause is kept or deleted by a coin.

A set of worlds is an integer with a bit for each. Every goal gets two sets, where it is surely proved
and where it may be. They differ where exceptions depend on each other in a circle, or where the search
was cut short; such worlds are unresolved.

This is the sampler of the paper's section 7.2.1. The two sets come from the alternating fixpoint (Van
Gelder, 1993).
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from operator import add
from random import Random
from typing import NamedTuple

from gkp_grammar.statements import Literal
from gkp_reasoner.budget import Budget
from gkp_reasoner.graphs import strong_components
from gkp_reasoner.samplers.activation_graph import ActivationGraph, Goal
from gkp_reasoner.samplers.counts import ActivationCounts
from gkp_reasoner.samplers.instances import Instances, Ticket
from gkp_reasoner.samplers.orientations import Signature


class ActivationWorlds:
    batch = 4096

    def __init__(
        self, instances: Instances, assumable: set[Signature], goal: Literal, budget: Budget
    ) -> None:
        self._checks = [
            _Check(ActivationGraph(instances, assumable, side, budget)) for side in (goal, goal.negated)
        ]
        self._events = {event: chance for check in self._checks for event, chance in check.events.items()}
        self.counts = ActivationCounts(0, 0, 0, 0, 0, 0, 0, 0, 0)

    @property
    def drawn(self) -> int:
        return self.counts.worlds

    def draw(self, worlds: int, random: Random, budget: Budget) -> None:
        everywhere = (1 << worlds) - 1
        active: dict[Hashable, int] = {}
        numbers: dict[Hashable, list[float]] = {}
        for event, confidence in self._events.items():
            budget.spend()
            if isinstance(event, Ticket):
                budget.spend(worlds // 16)
                if event.choice not in numbers:
                    numbers[event.choice] = [1.0 - random.random() for _ in range(worlds)]
                active[event] = int(
                    "".join("1" if event.low < each <= event.high else "0" for each in numbers[event.choice]),
                    2,
                )
            else:
                active[event] = _coins(confidence, worlds, random)
        (pro, open_pro), (con, open_con) = (
            check.run(_Batch(everywhere, active, budget)) for check in self._checks
        )
        resolved = everywhere & ~(open_pro | open_con)
        cells = (pro & ~con, con & ~pro, pro & con, ~(pro | con))
        sets = (*(cell & resolved for cell in cells), open_pro | open_con, pro, con, open_pro, open_con)
        self.counts = ActivationCounts(*map(add, self.counts, map(int.bit_count, sets)))


def _coins(chance: float, worlds: int, random: Random) -> int:
    """The worlds whose uniform number is below `chance`, comparing the two one binary digit at a time."""
    below, tied = 0, (1 << worlds) - 1
    if chance == 1:
        return tied
    while tied and chance:
        digit, chance = divmod(2 * chance, 1)
        ones = random.getrandbits(worlds)
        if digit:
            below |= tied & ~ones
        tied &= ones if digit else ~ones
    return below


class _Batch(NamedTuple):
    everywhere: int
    active: Mapping[Hashable, int]
    budget: Budget


class _Check:
    """Whether one literal is derivable."""

    def __init__(self, graph: ActivationGraph) -> None:
        self._graph = graph
        self._components = list(strong_components([graph.root], graph.depends_on))
        self.events = {way.event: way.confidence for ways in graph.ways.values() for way in ways}

    def run(self, batch: _Batch) -> tuple[int, int]:
        """The worlds in which it is, and those in which that is undecided."""
        root = self._graph.root
        sure, possible = self._bounds(batch, {})
        if sure[root] != possible[root]:
            # An even loop is settled for the query: its exceptions are checked assuming that it holds.
            assumed = {
                goal: possible[goal] for goal in sure if goal.literal == root.literal and not goal.assumed
            }
            _, blocking = self._bounds(batch, assumed)
            credulous: dict[Goal, int] = {}
            for component in self._components:
                self._rise(component, credulous, blocking, {}, batch)
            sure[root] |= credulous[root] & possible[root]
        return sure[root], possible[root] & ~sure[root]

    def _bounds(self, batch: _Batch, given: Mapping[Goal, int]) -> tuple[dict[Goal, int], dict[Goal, int]]:
        """What is sure is blocked by all that is possible, and the reverse, until neither changes."""
        sure: dict[Goal, int] = {}
        possible: dict[Goal, int] = {}
        conceded = {**given, **dict.fromkeys(self._graph.unexplored, batch.everywhere)}
        for component in self._components:
            sure.update(dict.fromkeys(component, 0))
            before = None
            while before != (before := [sure[goal] for goal in component]):
                self._rise(component, possible, sure, conceded, batch)
                self._rise(component, sure, possible, given, batch)
        return sure, possible

    def _rise(
        self,
        component: list[Goal],
        proved: dict[Goal, int],
        blocking: Mapping[Goal, int],
        given: Mapping[Goal, int],
        batch: _Batch,
    ) -> None:
        """Set `proved` to the least fixpoint, with the exceptions holding where `blocking` says."""
        proved.update((goal, given.get(goal, 0)) for goal in component)
        changed = True
        while changed:
            changed = False
            for goal in reversed(component):
                worlds = known = proved[goal]
                batch.budget.spend(1 + len(self._graph.ways[goal]))
                for way in self._graph.ways[goal]:
                    usable = batch.active[way.event]
                    for premise in way.premises:
                        usable &= proved[premise]
                    for exception in way.exceptions:
                        usable &= ~blocking[exception]
                    worlds |= usable
                proved[goal] = worlds
                changed = changed or (worlds != known and len(component) > 1)
