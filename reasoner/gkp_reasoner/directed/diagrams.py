"""All worlds at once: events as binary decision diagrams over independent coins, counted by weight."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Mapping
from typing import TypeVar

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.directed.events import SplitThreshold
from gkp_reasoner.report import Limit

T = TypeVar("T")

# The library recurses once for each level, on the native stack, and would crash the process.
_SHALLOW_LEVELS = 1_000
_MOST_LEVELS = 400_000
_DEEP_STACK_BYTES = 250 << 20


class Diagrams:
    def __init__(self, levels: Mapping[Hashable, range], most_nodes: int, budget: Budget) -> None:
        # The library collects garbage only when nearly full, and in the background. With room to
        # spare it never does, and the node count is a repeatable measure of work.
        self._manager = BDDManager(most_nodes + most_nodes // 4, min(most_nodes // 4, 1 << 20), 1)
        self._most_nodes = most_nodes
        self._budget = budget
        self._free = {owner: iter(reserved) for owner, reserved in levels.items()}
        self._chances = [0.0] * sum(map(len, levels.values()))
        self._level_limit = _MOST_LEVELS if is_deep(levels) else 2 * _SHALLOW_LEVELS
        if len(self._chances) > self._level_limit:
            raise Exhausted(Limit.SIZE)
        self._manager.add_vars(len(self._chances))
        self.always = self._manager.true()
        self.never = self._manager.false()
        self._weights = {self.always: 1.0, self.never: 0.0}

    def coin(self, owner: Hashable, chance: float) -> BDDFunction:
        level = next(self._free[owner], None) if owner in self._free else None
        if level is None:
            if len(self._chances) >= self._level_limit:
                raise Exhausted(Limit.SIZE)
            (level,) = self._manager.add_vars(1)
            self._chances.append(0.0)
        self._chances[level] = chance
        return self._manager.var(level)

    def threshold(self, owner: Hashable, contributions: int) -> SplitThreshold[BDDFunction]:
        return SplitThreshold(self, owner)

    def spend(self, operations: int) -> None:
        self._budget.spend(operations)
        nodes = self._manager.approx_num_inner_nodes()
        if nodes > self._most_nodes:
            raise Exhausted(Limit.SIZE)
        if nodes > 50_000:
            self._budget.check()  # one operation may now take long

    def chance(self, event: BDDFunction) -> float:
        weights, chances, budget = self._weights, self._chances, self._budget
        stack = [event]
        while stack:
            node = stack.pop()
            if node in weights:
                continue
            heads, tails = node.cofactors()  # type: ignore[misc]  # only the two constants have none
            if_heads, if_tails = weights.get(heads), weights.get(tails)
            if if_heads is None:
                stack += (node, heads) if if_tails is not None else (node, heads, tails)
            elif if_tails is None:
                stack += (node, tails)
            else:
                chance = chances[node.node_var()]  # type: ignore[index]
                weights[node] = chance * if_heads + (1 - chance) * if_tails
                if not len(weights) & 0xFFF:
                    budget.check()
        return weights[event]


def is_deep(levels: Mapping[Hashable, range]) -> bool:
    return sum(map(len, levels.values())) > _SHALLOW_LEVELS


def with_diagrams(
    work: Callable[[Diagrams], T], levels: Mapping[Hashable, range], most_nodes: int, budget: Budget
) -> T:
    """Run the work on new diagrams, with a stack that is deep enough. Raises `Exhausted` past the limit."""

    def guarded() -> T:
        try:
            return work(Diagrams(levels, most_nodes, budget))
        except DDMemoryError:
            raise Exhausted(Limit.SIZE) from None

    return _on_deep_stack(guarded) if is_deep(levels) else guarded()


def _on_deep_stack(work: Callable[[], T]) -> T:
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=run, daemon=True)
    usual = threading.stack_size(_DEEP_STACK_BYTES)
    try:
        thread.start()
    except RuntimeError:  # no memory for the stack
        raise Exhausted(Limit.SIZE) from None
    finally:
        threading.stack_size(usual)
    thread.join()
    if errors:
        raise errors.pop()
    return results[0]
