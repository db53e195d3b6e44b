"""The order of a diagram's variables, which decides whether it stays small.

Reading the applications in some order, an atom is open from the first that touches it to the last.
A diagram is at worst exponential in the number of open atoms, so a few cheap orders are tried and
the narrowest is kept. A subtree that nothing else uses is never open: it follows its user at once.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import prod

from gkp_reasoner.budget import Budget
from gkp_reasoner.directed.circuit import Input, Node
from gkp_reasoner.directed.evaluation import needs_threshold

# A width that no order needs to improve on.
_NARROW = 4
_MOST_CUTS = 4096


def order_variables(schedule: Sequence[Sequence[Node]], budget: Budget) -> dict[Hashable, range]:
    """The levels reserved for each owner of coins: an input, or an atom for its thresholds."""
    layout = _Layout([node for component in schedule for node in component], budget)
    order = layout.depth_first()
    cost, width = layout.cost(order)
    if width > _NARROW:
        for newest_first in (False, True):
            rival = layout.greedy(newest_first)
            if (rival_cost := layout.cost(rival)[0]) < cost:
                order, cost = rival, rival_cost
    levels: dict[Hashable, range] = {}
    used = 0
    for owner, wanted in layout.owners(order):
        if wanted and owner not in levels:
            levels[owner] = range(used, used + wanted)
            used += wanted
    return levels


class _Layout:
    def __init__(self, nodes: list[Node], budget: Budget) -> None:
        self._budget = budget
        self._head = {each: node for node in nodes for each in node.inputs}
        uncertain = set(nodes)
        self._reads = {
            each: list(
                {link.node: None for link in (*each.premises, *each.blockers) if link.node in uncertain}
            )
            for each in self._head
        }
        uses = Counter(node for read in self._reads.values() for node in read)
        self._private: set[Node] = set()
        for node in nodes:
            budget.spend()
            beneath = (other for each in node.inputs for other in self._reads[each])
            if uses[node] == 1 and not node.shares_threshold and self._private.issuperset(beneath):
                self._private.add(node)
        # Users before what they use, so that a long chain grows at the top of its diagram.
        self._shared = [node for node in reversed(nodes) if node not in self._private]
        self._touches = {
            each: list({other: None for other in (node, *self._reads[each]) if other not in self._private})
            for node in self._shared
            for each in node.inputs
        }
        self._touched_by: dict[Node, list[Input]] = {node: [] for node in self._shared}
        for each, touched in self._touches.items():
            for node in touched:
                self._touched_by[node].append(each)

    def depth_first(self) -> list[Input]:
        order: list[Input] = []
        visited: set[Node] = set()
        stack: list[Node | Input] = [*reversed(self._shared)]
        while stack:
            item = stack.pop()
            if isinstance(item, Input):
                order.append(item)
                stack.extend(reversed(self._touches[item]))
            elif item not in visited:
                visited.add(item)
                stack.extend(reversed(item.inputs))
        return order

    def greedy(self, newest_first: bool) -> list[Input]:
        """Always the application that opens the fewest atoms, less those it closes."""
        order: dict[Input, None] = {}
        left = {node: len(inputs) for node, inputs in self._touched_by.items()}
        growth = {each: sum(left[node] > 1 for node in touched) for each, touched in self._touches.items()}
        opened: set[Node] = set()
        heap: list[tuple[int, int, Input]] = []
        clock = count(step=-1 if newest_first else 1)

        def favour(node: Node) -> None:
            for each in self._touched_by[node]:
                if each not in order:
                    growth[each] -= 1
                    heappush(heap, (growth[each], next(clock), each))

        for start in self._shared:
            if start not in opened and left[start]:
                opened.add(start)
                favour(start)
            while heap:
                self._budget.spend()
                each = heappop(heap)[2]
                if each in order:
                    continue
                order[each] = None
                for node in self._touches[each]:
                    left[node] -= 1
                    if node not in opened:
                        opened.add(node)
                        favour(node)
                    if left[node] == 1:
                        favour(node)
        return list(order)

    def cost(self, order: list[Input]) -> tuple[float, int]:
        """An estimate of the diagram's size, and the most atoms open at once."""
        left = {node: len(inputs) for node, inputs in self._touched_by.items()}
        open_nodes: set[Node] = set()
        cost, widest = 0.0, 0
        for each in order:
            for node in self._touches[each]:
                left[node] -= 1
                if left[node]:
                    open_nodes.add(node)
                else:
                    open_nodes.discard(node)
            widest = max(widest, len(open_nodes))
            cost += 2.0 ** min(len(open_nodes), 900)
        return cost, widest

    def owners(self, order: list[Input]) -> Iterator[tuple[Hashable, int]]:
        contexts = Counter(node.atom for node in self._shared if node.shares_threshold)
        placed: set[Node] = set()
        stack = order[::-1]
        while stack:
            each = stack.pop()
            node = self._head[each]
            if not needs_threshold(node):
                yield each, each.confidence < 1
            elif node not in placed:
                placed.add(node)
                yield node.atom, self._likely_cuts(node) * (contexts[node.atom] or 1)
            for other in reversed(self._reads[each]):
                if other in self._private:
                    stack.extend(reversed(other.inputs))

    def _likely_cuts(self, node: Node) -> int:
        """How many distinct pools the node can have. Any beyond this get levels at the very bottom."""
        pools = 0
        for positive in (False, True):
            side = [each for each in node.inputs if each.positive == positive and each.confidence < 1]
            varying = Counter(each.confidence for each in side if self._reads[each])
            pools += min(prod(times + 1 for times in varying.values()), _MOST_CUTS) if side else 0
        return pools * (3 if any(each.gate is not None for each in node.inputs) else 1)
