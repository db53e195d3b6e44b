"""All worlds at once: events as binary decision diagrams over independent coins, counted by weight.

An edge is an integer whose lowest bit complements it, so conjunction is the only operation.

This is our own code because every loop must answer to the budget. The libraries conjoin in one
native call that cannot be interrupted, recurses once a level, and takes exponential time when its
lossy cache is outgrown.

The method is Bryant's (1986), with the complement edges of Brace, Rudell and Bryant (1990).
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.circuit.events import SplitThreshold
from gkp_reasoner.evaluator.circuit.opposition import State
from gkp_reasoner.report import Components

_NEVER, _ALWAYS = 0, 1
_BOTTOM = 1 << 40
_PAIRS_PER_CHECK = 1024
_MOST_REMEMBERED_PAIRS = 400_000
_SUBTRACTION_SUFFICES = 0.1


class Diagram:
    __slots__ = ("edge", "store")

    def __init__(self, store: Diagrams, edge: int) -> None:
        self.store = store
        self.edge = edge

    def __and__(self, other: Diagram) -> Diagram:
        return Diagram(self.store, self.store.conjoin(self.edge, other.edge))

    def __or__(self, other: Diagram) -> Diagram:
        return Diagram(self.store, self.store.conjoin(self.edge ^ 1, other.edge ^ 1) ^ 1)

    def __invert__(self) -> Diagram:
        return Diagram(self.store, self.edge ^ 1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Diagram) and self.edge == other.edge

    def __hash__(self) -> int:
        return self.edge


class Diagrams:
    """One step of the budget is one pair of nodes conjoined, so the budget bounds memory too."""

    def __init__(self, levels: Mapping[Hashable, range], budget: Budget) -> None:
        self._budget = budget
        self._free = {owner: iter(reserved) for owner, reserved in levels.items()}
        self._next_spare = sum(map(len, levels.values()))
        self._chance_at: dict[int, float] = {}
        # By edge.
        self._level = [_BOTTOM, _BOTTOM]
        self._heads = [_NEVER, _ALWAYS]
        self._tails = [_NEVER, _ALWAYS]
        self._weight = [0.0, 1.0]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._conjoined: dict[int, int] = {}
        self._unpaid = 0

    @property
    def always(self) -> Diagram:
        return Diagram(self, _ALWAYS)

    @property
    def never(self) -> Diagram:
        return Diagram(self, _NEVER)

    def coin(self, owner: Hashable, chance: float) -> Diagram:
        level = next(self._free[owner], None) if owner in self._free else None
        if level is None:
            level = self._next_spare
            self._next_spare += 1
        self._chance_at[level] = chance
        edge = self._unique[level, _ALWAYS, _NEVER] = len(self._level)
        self._level += (level, level)
        self._heads += (_ALWAYS, _NEVER)
        self._tails += (_NEVER, _ALWAYS)
        return Diagram(self, edge)

    def threshold(self, owner: Hashable, contributions: int) -> SplitThreshold[Diagram]:
        return SplitThreshold(self, owner)

    def spend(self, operations: int) -> None:
        self._budget.spend(operations)

    def conjoin(self, left: int, right: int) -> int:
        if left <= _ALWAYS or right <= _ALWAYS:
            return left * right
        if len(self._conjoined) > _MOST_REMEMBERED_PAIRS:
            self._conjoined.clear()
        levels, heads, tails = self._level, self._heads, self._tails
        unique, conjoined, unpaid = self._unique, self._conjoined, self._unpaid
        # A frame holds the pair on the tails side or, once that is under way, the heads result and -1.
        stack: list[tuple[int, int, int, int]] = []
        while True:
            if left > right:
                left, right = right, left
            if left <= _ALWAYS:
                result = left and right
            elif left ^ right <= 1:
                result = left if left == right else _NEVER
            elif (result := conjoined.get(pair := left << 32 | right, -1)) < 0:
                unpaid += 1
                if unpaid == _PAIRS_PER_CHECK:
                    unpaid = 0
                    self._budget.spend(_PAIRS_PER_CHECK)
                left_level, right_level = levels[left], levels[right]
                if left_level < right_level:
                    stack.append((pair, left_level, tails[left], right))
                    left = heads[left]
                elif right_level < left_level:
                    stack.append((pair, right_level, left, tails[right]))
                    right = heads[right]
                else:
                    stack.append((pair, left_level, tails[left], tails[right]))
                    left, right = heads[left], heads[right]
                continue
            while stack:
                pair, level, left, right = stack.pop()
                if right >= 0:
                    stack.append((pair, level, result, -1))
                    break
                if left != result:
                    # The stored form has a plain edge on the tails side.
                    flip = result & 1
                    on_heads, on_tails = left ^ flip, result ^ flip
                    fresh = len(levels)
                    result = unique.setdefault((level, on_heads, on_tails), fresh)
                    if result == fresh:
                        levels += (level, level)
                        heads += (on_heads, on_heads ^ 1)
                        tails += (on_tails, on_tails ^ 1)
                    result ^= flip
                conjoined[pair] = result
            else:
                self._unpaid = unpaid
                return result

    def components(self, state: State[Diagram], given: Diagram) -> Components:
        whole = self.chance(given)
        pro, con, conflict = (
            self.chance(each & given) / whole for each in (state.pro, state.con, state.conflict)
        )
        ignorance = 1.0 - pro - con - conflict
        if ignorance < _SUBTRACTION_SUFFICES:
            ignorance = self.chance(given & ~(state.pro | state.con | state.conflict)) / whole
        return Components(pro, con, conflict, ignorance)

    def chance(self, event: Diagram) -> float:
        """An edge comes after those beneath it. Each is weighed itself: one minus its complement would
        turn a tiny chance into zero."""
        weights, chance_at = self._weight, self._chance_at
        span = slice(len(weights), event.edge + 1)
        for level, heads, tails in zip(self._level[span], self._heads[span], self._tails[span], strict=True):
            chance = chance_at[level]
            weights.append(chance * weights[heads] + (1.0 - chance) * weights[tails])
        return weights[event.edge]
