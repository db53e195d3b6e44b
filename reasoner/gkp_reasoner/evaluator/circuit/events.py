"""Sets of worlds, and an atom's threshold as such sets.

The evaluator needs only `&`, `|`, `& ~`, `==` and fresh independent coins. Decision diagrams give it
all worlds at once; the bits of an integer give it a sample of them.

Cutting a threshold at its pools gives the finite partition of the paper's section 5.2.1.
"""

from __future__ import annotations

import operator
from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, Protocol, Self, TypeVar

# Pools this close, relative to their size, are one number reached by two roundings.
SAME_POOL = 1e-13


class Event(Protocol):
    def __and__(self, other: Self, /) -> Self: ...
    def __or__(self, other: Self, /) -> Self: ...
    def __invert__(self) -> Self: ...


E = TypeVar("E", bound=Event)


class Threshold(Protocol[E]):
    def passes(self, contributions: Sequence[tuple[E, float]]) -> E:
        """Where the threshold is at most the noisy-or of the confidences (all below 1) that are present."""


class Space(Protocol[E]):
    @property
    def always(self) -> E: ...

    @property
    def never(self) -> E: ...

    def coin(self, owner: Hashable, chance: float) -> E:
        """A new event, independent of all before it."""

    def threshold(self, owner: Hashable, contributions: int) -> Threshold[E]: ...

    def spend(self, operations: int) -> None: ...


def without(kept: E, removed: E) -> E:
    return kept & ~removed


def any_of(events: Sequence[E], space: Space[E]) -> E:
    return _fold(events, operator.or_, space) if events else space.never


def all_of(events: Sequence[E], space: Space[E]) -> E:
    return _fold(events, operator.and_, space) if events else space.always


def _fold(events: Sequence[E], join: Callable[[E, E], E], space: Space[E]) -> E:
    # In a balanced tree, so that many small diagrams do not each rebuild one large one.
    while len(events) > 1:
        joined = []
        for at in range(1, len(events), 2):
            space.spend(1)
            joined.append(join(events[at - 1], events[at]))
        events = [*joined, *events[2 * len(joined) :]]
    return events[0]


class SplitThreshold(Generic[E]):
    """A uniform threshold, cut at each pool it is compared with. Each cut costs one coin."""

    def __init__(self, space: Space[E], owner: Hashable) -> None:
        self._space = space
        self._owner = owner
        self._cuts = [0.0, 1.0]
        self._at_most = [space.never, space.always]

    def passes(self, contributions: Sequence[tuple[E, float]]) -> E:
        regions = self._regions_by_pool(contributions)
        pools = sorted(regions)
        passing = {}
        # Cutting at medians first keeps each comparison a few coins deep.
        ranges = deque([(0, len(pools))])
        while ranges:
            low, high = ranges.popleft()
            if low < high:
                middle = (low + high) // 2
                self._space.spend(4)
                passing[middle] = regions[pools[middle]] & self._cut(pools[middle])
                ranges += ((low, middle), (middle + 1, high))
        return any_of([passing[at] for at in range(len(pools))], self._space)

    def _regions_by_pool(self, contributions: Sequence[tuple[E, float]]) -> dict[float, E]:
        space = self._space
        regions = {0.0: space.always}
        # In one order, equal sets of confidences give the very same float.
        for present, confidence in sorted(contributions, key=lambda contribution: contribution[1]):
            split: dict[float, E] = {}
            for pool, region in regions.items():
                space.spend(4)
                inside = region & present
                for value, part in (
                    (pool, without(region, present)),
                    (pool + confidence * (1 - pool), inside),
                ):
                    if part != space.never:
                        split[value] = split[value] | part if value in split else part
            regions = split
        return regions

    def _cut(self, pool: float) -> E:
        at = bisect_left(self._cuts, pool * (1 - SAME_POOL))
        high = self._cuts[at]
        if high > pool * (1 + SAME_POOL):
            low = self._cuts[at - 1]
            coin = self._space.coin(self._owner, (pool - low) / (high - low))
            self._at_most.insert(at, self._at_most[at - 1] | (self._at_most[at] & coin))
            self._cuts.insert(at, pool)
        return self._at_most[at]
