"""The atoms that a shared-threshold world must evaluate for one query, in the order of evaluation.

An atom is evaluated once for each restriction under which it is reached, always on the same thresholds.

The order is that of the paper's section 5.2, step 3, with appendices B.2 and B.3.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from gkp_grammar.formatting.printer import spell_literal
from gkp_grammar.statements import Literal, Priority
from gkp_reasoner.budget import Budget
from gkp_reasoner.graphs import reachable, strong_components
from gkp_reasoner.samplers.counts import OutsideFragment
from gkp_reasoner.samplers.instances import Application, Instances, Restriction


class Node(NamedTuple):
    atom: Literal
    restriction: Restriction = frozenset()
    assuming: bool = False  # past an exception of a credulous loop, where the query is taken to hold


class Side(NamedTuple):
    node: Node
    positive: bool


class Contribution(NamedTuple):
    positive: bool
    confidence: float
    premises: tuple[Side, ...]
    exceptions: tuple[Side, ...]
    gates: tuple[Priority, ...]  # of the exceptions that are the negation of its head


class ThresholdGraph:
    """Raises OutsideFragment for a cycle to which the model gives no value."""

    def __init__(self, instances: Instances, atom: Literal, budget: Budget) -> None:
        self._instances, self._budget = instances, budget
        self.root = Node(atom)
        self._loop: set[Literal] = set()
        self._assumed: list[Contribution] = []
        self.contributions: dict[Node, list[Contribution]] = {}
        self.components: list[list[Node]] = []
        if loops := self._build():
            self._assume_the_query(loops)
            if loops := self._build():
                raise _exception_cycle(loops[0])

    def depends_on(self, node: Node) -> list[Node]:
        return [side.node for side, _ in self._edges(node)]

    def _edges(self, node: Node) -> Iterator[tuple[Side, bool]]:
        """Each with whether it is an exception."""
        for contribution in self.contributions[node]:
            yield from ((side, False) for side in contribution.premises)
            yield from ((side, True) for side in contribution.exceptions)

    def _build(self) -> list[list[Node]]:
        """Returns the cycles that have an exception edge."""
        self.contributions = {}
        reachable([self.root], self._expand)
        self._drop_the_underivable()
        self.components = list(strong_components([self.root], self.depends_on))
        loops = []
        for component in self.components:
            members = set(component)
            inside = [
                blocks for node in component for side, blocks in self._edges(node) if side.node in members
            ]
            for node in component if inside else ():
                if len({contribution.positive for contribution in self.contributions[node]}) == 2:
                    atom = spell_literal(node.atom)
                    raise OutsideFragment(f"{atom} has support on both sides and depends on itself.")
            if any(inside):
                loops.append(component)
        return loops

    def _expand(self, node: Node) -> list[Node]:
        if node.assuming and node.atom == self.root.atom:
            self.contributions[node] = self._assumed
            return []
        applications = (
            *self._instances.concluding(node.atom),
            *self._instances.concluding(node.atom.negated),
        )
        self._budget.spend(1 + len(applications))
        self.contributions[node] = [
            self._contribution(node, application)
            for application in applications
            if not application.is_absent(node.restriction)
        ]
        return self.depends_on(node)

    def _contribution(self, node: Node, application: Application) -> Contribution:
        premises = (
            Side(node._replace(atom=premise.atom), premise.positive) for premise in application.premises
        )
        exceptions, gates = [], []
        for exception in application.exceptions:
            literal, priority = exception
            if application.is_gate(exception):
                gates.append(priority)
                continue
            restriction = self._instances.restricted(node.restriction, priority)
            assuming = node.assuming or (node.atom in self._loop and literal.atom in self._loop)
            exceptions.append(Side(Node(literal.atom, restriction, assuming), literal.positive))
        positive = application.conclusion.positive
        return Contribution(
            positive, application.confidence, tuple(premises), tuple(exceptions), tuple(gates)
        )

    def _drop_the_underivable(self) -> None:
        derivable: set[Side] = set()
        waiting: defaultdict[Side, list[tuple[Side, set[Side]]]] = defaultdict(list)
        ready = []
        for node, contributions in self.contributions.items():
            for contribution in contributions:
                head, missing = Side(node, contribution.positive), set(contribution.premises)
                for premise in missing:
                    waiting[premise].append((head, missing))
                if not missing:
                    ready.append(head)
        for side in ready:
            derivable.add(side)
            for head, missing in waiting.pop(side, ()):
                missing.remove(side)
                if not missing:
                    ready.append(head)
        for node, contributions in self.contributions.items():
            self._budget.stay_responsive()
            self.contributions[node] = [
                contribution._replace(
                    exceptions=tuple(filter(derivable.__contains__, contribution.exceptions))
                )
                for contribution in contributions
                if derivable.issuperset(contribution.premises)
            ]

    def _assume_the_query(self, loops: list[list[Node]]) -> None:
        for loop in loops:
            if all(node.atom != self.root.atom for node in loop) or not self._is_even(loop):
                raise _exception_cycle(loop)
            self._loop.update(node.atom for node in loop)
        sides = {contribution.positive for contribution in self.contributions[self.root]}
        if len(sides) == 2:
            raise _exception_cycle(loops[0])
        self._assumed = [Contribution(positive, 1.0, (), (), ()) for positive in sides]

    def _is_even(self, loop: list[Node]) -> bool:
        """Whether every cycle in it has an even number of exception edges."""
        members = set(loop)

        def steps(visit: tuple[Node, bool]) -> list[tuple[Node, bool]]:
            node, odd = visit
            return [(side.node, odd != blocks) for side, blocks in self._edges(node) if side.node in members]

        return (loop[0], True) not in reachable([(loop[0], False)], steps)


def _exception_cycle(loop: Collection[Node]) -> OutsideFragment:
    atom = min(spell_literal(node.atom) for node in loop)
    return OutsideFragment(f"{atom} is on a cycle of exceptions that is not an even loop through the query.")
