"""The cycles that are more than a least fixpoint: through an exception, or through a contested atom.

They are the strong components with such an edge, sorted as in the table of the paper's appendix B.3.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from gkp_grammar.formatting.printer import spell_literal
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Node, successors
from gkp_reasoner.graphs import shortest_path
from gkp_reasoner.report import Caveat, Flag

_DETAILS = {
    Flag.CONTESTED_CYCLE: "An atom with support on both sides depends on itself.",
    Flag.EXCEPTION_CYCLE: "A default depends on itself through an exception.",
    Flag.CREDULOUS: "Defaults block each other in a loop, which was resolved in favour of the query.",
}


@dataclass(eq=False)
class Cycle:
    members: dict[Node, None]
    contested_edge: tuple[Node, Node] | None
    exception_edge: tuple[Node, Node] | None

    @cached_property
    def even(self) -> bool:
        """Whether it is one-sided and each way round passes an even number of exceptions."""
        if self.contested_edge:
            return False
        first = next(iter(self.members))
        parity, queue = {first: False}, [first]
        for node in queue:
            for other, is_exception in _edges(node, self.members):
                if other not in parity:
                    parity[other] = parity[node] ^ is_exception
                    queue.append(other)
                elif parity[other] != parity[node] ^ is_exception:
                    return False
        return True

    @cached_property
    def causes(self) -> list[Caveat]:
        edges = {Flag.CONTESTED_CYCLE: self.contested_edge, Flag.EXCEPTION_CYCLE: self.exception_edge}
        return [self._caveat(flag, edge) for flag, edge in edges.items() if edge]

    def credulous(self) -> Caveat:
        assert self.exception_edge
        return self._caveat(Flag.CREDULOUS, self.exception_edge)

    def _caveat(self, flag: Flag, edge: tuple[Node, Node]) -> Caveat:
        start, second = edge
        path = [start, *shortest_path(second, start, successors, self.members)]
        statements = {
            each.statement: None
            for node, following in pairwise(path)
            for each in node.inputs
            if each.statement is not None
            and any(link.node is following for link in (*each.premises, *each.blockers))
        }
        return Caveat(flag, tuple(statements), tuple(map(_spell, path[:-1])), _DETAILS[flag])


def find_cycles(circuit: Circuit) -> Iterator[Cycle]:
    for component in circuit.components:
        if len(component) == 1 and component[0] not in component[0].successors:
            continue
        members = dict.fromkeys(component)
        edges = [(node, *edge) for node in component for edge in _edges(node, members)]
        contested = next(((node, other) for node, other, _ in edges if node.two_sided), None)
        excepted = next(((node, other) for node, other, is_exception in edges if is_exception), None)
        if contested or excepted:
            yield Cycle(members, contested, excepted)


def _edges(node: Node, members: dict[Node, None]) -> Iterator[tuple[Node, bool]]:
    for each in node.inputs:
        yield from ((link.node, False) for link in each.premises if link.node in members)
        yield from ((link.node, True) for link in each.blockers if link.node in members)


def _spell(node: Node) -> str:
    return spell_literal(node.atom if any(each.positive for each in node.inputs) else node.atom.negated)
