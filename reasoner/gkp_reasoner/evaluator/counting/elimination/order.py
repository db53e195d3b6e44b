"""An order of elimination that keeps the tables small.

Greedy orders by least fill and by least weight are tried (Kjærulff, "Triangulation of graphs", 1990), and
the order in which the variables were made, which follows a layered network layer by layer.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from heapq import heapify, heappop, heappush
from math import inf, prod
from typing import NamedTuple

from gkp_reasoner.budget import Budget

# For each variable, a cost that no other order needs to improve on.
_CHEAP = 64

_Graph = list[set[int]]
_Score = Callable[[_Graph, int], tuple[float, ...]]


class Order(NamedTuple):
    cost: float  # the entries of all its tables
    variables: list[int]


def best_order(scopes: Iterable[Sequence[int]], sizes: Sequence[int], most: float, budget: Budget) -> Order:
    """Its cost is infinite if none was found that costs at most so much."""
    graph: _Graph = [set() for _ in sizes]
    for scope in scopes:
        for variable in scope:
            graph[variable].update(scope)
    for variable, neighbours in enumerate(graph):
        neighbours.discard(variable)

    def weight(graph: _Graph, variable: int) -> tuple[float, ...]:
        neighbours = graph[variable]
        return (prod(map(sizes.__getitem__, neighbours)) * sizes[variable] if len(neighbours) < 40 else inf,)

    def fill(graph: _Graph, variable: int) -> tuple[float, ...]:
        neighbours = graph[variable]
        if len(neighbours) >= 40:
            return (inf,)
        return sum(len(neighbours - graph[other]) - 1 for other in neighbours), *weight(graph, variable)

    best = Order(inf, [])
    for score in (fill, weight, lambda graph, variable: ()):
        if best.cost > _CHEAP * len(sizes):
            found = _greedy([set(each) for each in graph], score, weight, min(most, best.cost), budget)
            best = min(best, found)
    return best


def _greedy(graph: _Graph, score: _Score, weight: _Score, most: float, budget: Budget) -> Order:
    scores: list[tuple[float, ...] | None] = [score(graph, variable) for variable in range(len(graph))]
    heap = [(own, variable) for variable, own in enumerate(scores) if own is not None]
    heapify(heap)
    cost, order = 0.0, []
    while heap:
        own, variable = heappop(heap)
        if own != scores[variable]:
            continue
        cost += weight(graph, variable)[0]
        if cost > most:
            return Order(inf, [])
        neighbours, scores[variable] = graph[variable], None
        order.append(variable)
        budget.spend(1 + len(neighbours) ** 2 // 8)
        for other in neighbours:
            graph[other] |= neighbours
            graph[other] -= {other, variable}
        for other in neighbours:
            if (now := score(graph, other)) != scores[other]:
                scores[other] = now
                heappush(heap, (now, other))
    return Order(cost, order)
