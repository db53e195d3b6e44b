"""Walks over directed graphs, on explicit stacks. A graph is a function from a node to its successors."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

N = TypeVar("N", bound=Hashable)


def reachable(roots: Iterable[N], successors: Callable[[N], Iterable[N]]) -> dict[N, None]:
    """The roots and all that they reach, breadth first."""
    found = dict.fromkeys(roots)
    queue = list(found)
    for node in queue:
        for successor in successors(node):
            if successor not in found:
                found[successor] = None
                queue.append(successor)
    return found


def strong_components(roots: Iterable[N], successors: Callable[[N], Iterable[N]]) -> Iterator[list[N]]:
    """Tarjan's algorithm. A component comes after every component that it reaches."""
    finished = 1 << 62
    low: dict[N, int] = {}
    open_nodes: list[N] = []
    for root in roots:
        if root in low:
            continue
        low[root] = 0
        open_nodes.append(root)
        path = [(root, 0, iter(successors(root)))]
        while path:
            node, position, remaining = path[-1]
            for successor in remaining:
                if successor not in low:
                    if not (further := successors(successor)):
                        low[successor] = finished
                        yield [successor]
                        continue
                    low[successor] = len(open_nodes)
                    path.append((successor, len(open_nodes), iter(further)))
                    open_nodes.append(successor)
                    break
                if low[successor] < low[node]:
                    low[node] = low[successor]
            else:
                path.pop()
                if low[node] < position:
                    parent = path[-1][0]
                    low[parent] = min(low[parent], low[node])
                    continue
                component = open_nodes[position:]
                del open_nodes[position:]
                for member in component:
                    low[member] = finished
                yield component


def gather(
    components: Iterable[list[N]], successors: Callable[[N], Iterable[N]], marks: Mapping[N, int]
) -> dict[N, int]:
    """For each node, the union of the bits that mark it or anything it reaches."""
    gathered: dict[N, int] = {}
    for component in components:
        bits = 0
        for node in component:
            bits |= marks.get(node, 0)
            for successor in successors(node):
                bits |= gathered.get(successor, 0)
        for node in component:
            gathered[node] = bits
    return gathered


def shortest_path(start: N, end: N, successors: Callable[[N], Iterable[N]], within: Container[N]) -> list[N]:
    """The nodes from `start` to `end`, both included. Such a path must exist."""
    previous = {start: start}
    queue = deque([start])
    while end not in previous:
        node = queue.popleft()
        for successor in successors(node):
            if successor in within and successor not in previous:
                previous[successor] = node
                queue.append(successor)
    path = [end]
    while path[-1] != start:
        path.append(previous[path[-1]])
    return path[::-1]
