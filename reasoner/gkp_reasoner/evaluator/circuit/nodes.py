"""The ground program as a circuit: one node for each atom in each context it is evaluated in.

A context is the set of priorities that enclosing exception checks leave out. Most atoms have no
such default beneath them and get one node. A loop that a priority breaks is no loop here.

The edges are those of the paper's section 5.2, step 3, and the contexts its priority restrictions
(appendix B.2).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, repeat
from operator import attrgetter, itemgetter
from typing import NamedTuple

from gkp_grammar.statements import Literal, Priority, Rule, StatementId
from gkp_grammar.terms import Term
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.grounding.program import Application, Atom
from gkp_reasoner.graphs import gather, strong_components
from gkp_reasoner.knowledge.choices import choice_name
from gkp_reasoner.knowledge.priorities import outranks
from gkp_reasoner.settings import Settings

PROBE = Literal(True, "?probe")


class Link(NamedTuple):
    """A literal: a node and the side of it that must be usable."""

    node: Node
    positive: bool


_node_of = itemgetter(0)


class Draw(NamedTuple):
    """That a ground instance of a choice has drawn one of its heads."""

    choice: Node
    head: int


class Observation(NamedTuple):
    """Only the worlds are kept in which the literal is usable, or those in which it is not."""

    link: Link
    holds: bool


@dataclass(slots=True, eq=False)
class Input:
    """An application in one context."""

    positive: bool
    confidence: float
    premises: tuple[Link, ...] = ()
    blockers: tuple[Link, ...] = ()
    gates: tuple[Priority, ...] = ()
    statement: StatementId | None = None
    draw: Draw | None = None  # without which it is not present

    @property
    def chance(self) -> float:
        """Its confidence as the author wrote it."""
        return self.draw.choice.chances[self.draw.head] if self.draw else self.confidence

    @property
    def reads(self) -> list[Node]:
        nodes = [*map(_node_of, self.premises + self.blockers)] if self.premises or self.blockers else []
        return [*nodes, self.draw.choice] if self.draw else nodes

    @property
    def gate(self) -> Priority | None:
        """One of its gates, and a ranked one if there is any."""
        return max(self.gates, key=lambda gate: (gate.rank, gate.taxon or "")) if self.gates else None

    @property
    def ranked(self) -> bool:
        return any(gate.ranked for gate in self.gates)


@dataclass(slots=True, eq=False)
class Node:
    atom: Literal
    two_sided: bool = False
    inputs: list[Input] = field(default_factory=list)
    absent: int = 0  # one bit for each priority left out
    shares_threshold: bool = False  # the atom has a node in another context
    successors: tuple[Node, ...] = ()
    alternates: bool = False  # it is on a cycle through an exception or a two-sided atom
    watches: Node | None = None  # it holds in the worlds where that node's cycle is unresolved
    chances: tuple[float, ...] = ()  # if it is a choice: of each head, and last of none

    def connect(self, inputs: Iterable[Input]) -> None:
        self.inputs = list(inputs)
        self.successors = tuple({node: None for each in self.inputs for node in each.reads})


successors: Callable[[Node], tuple[Node, ...]] = attrgetter("successors")


def draw(rule: Rule, values: tuple[Term, ...], choices: dict[Literal, Node]) -> Draw:
    """For an instance of a choice's head. `choices` keeps one node for all the heads."""
    assert rule.drawn
    lottery, head = rule.drawn
    name = choice_name(lottery, values)
    if name not in choices:
        choices[name] = Node(
            name, chances=lottery.chances_in(values) or (*(0.0 for _ in lottery.chances), 1.0)
        )
    return Draw(choices[name], head)


def probe(usable: Iterable[Link], unusable: Iterable[Link] = ()) -> Node:
    """A node whose support is the share of the worlds that meet these conditions."""
    node = Node(PROBE)
    node.connect([Input(True, 1.0, tuple(usable), tuple(unusable))])
    return node


def is_cyclic(component: Sequence[Node]) -> bool:
    return len(component) > 1 or component[0] in component[0].successors


def _derivable(applications: Iterable[tuple[Node, Input]]) -> set[Link]:
    derived: set[Link] = set()
    missing: dict[Input, int] = {}
    users: dict[Link, list[tuple[Node, Input]]] = {}
    ready = []
    for node, each in applications:
        missing[each] = len(each.premises)
        for premise in each.premises:
            users.setdefault(premise, []).append((node, each))
        if not each.premises:
            ready.append(Link(node, each.positive))
    for link in ready:
        if link not in derived:
            derived.add(link)
            for user, waiting in users.get(link, ()):
                missing[waiting] -= 1
                if not missing[waiting]:
                    ready.append(Link(user, waiting.positive))
    return derived


def _drop_underivable(nodes: list[Node]) -> None:
    """What rested on a default that is left out, or blocks itself, makes neither a cycle nor a contest."""
    derived = _derivable((node, each) for node in nodes for each in node.inputs)
    for node in nodes:
        for each in node.inputs:
            each.blockers = tuple(link for link in each.blockers if link in derived)
        node.connect([each for each in node.inputs if derived.issuperset(each.premises)])
        node.two_sided = Link(node, True) in derived and Link(node, False) in derived


class Assumption(NamedTuple):
    """Past an exception of the loop, the queried atom is taken to hold."""

    atom: Literal
    contexts: frozenset[int]
    loop: frozenset[Literal]


class Circuit:
    """Nodes grouped into strong components, each after those it depends on."""

    def __init__(self, roots: Iterable[Node]) -> None:
        self._roots = list(roots)
        self.components = list(strong_components(self._roots, successors))
        for component in filter(is_cyclic, self.components):
            members = set(component)
            blockers = (link.node for node in component for each in node.inputs for link in each.blockers)
            if any(node.two_sided for node in component) or not members.isdisjoint(blockers):
                for node in component:
                    node.alternates = True

    @cached_property
    def nodes(self) -> list[Node]:
        return list(chain.from_iterable(self.components))

    @cached_property
    def has_contests(self) -> bool:
        return any(node.two_sided for node in self.nodes)

    @cached_property
    def certain(self) -> dict[Node, bool]:
        """The nodes that are usable in every world, each with its side."""
        sure = (
            (node, each)
            for node in self.nodes
            if not (node.two_sided or node.alternates)
            for each in node.inputs
            if each.confidence == 1 and not each.blockers and not each.draw
        )
        return dict(_derivable(sure))

    def uncertain_successors(self, node: Node) -> list[Node]:
        certain = self.certain
        return [] if node in certain else [other for other in node.successors if other not in certain]

    def schedule(self, targets: Iterable[Node]) -> list[list[Node]]:
        """The components to evaluate for these nodes, without what is certain."""
        roots = [node for node in targets if node not in self.certain]
        if not self.certain and roots == self._roots:
            return self.components.copy()
        return list(strong_components(roots, self.uncertain_successors))


class Wiring:
    """Builds the nodes of a ground program."""

    def __init__(self, atoms: Mapping[Literal, Atom], settings: Settings, budget: Budget) -> None:
        self._atoms = atoms
        self._settings = settings
        self._budget = budget
        self._outranked: dict[Priority, int] = {}

    def wire(self, roots: Iterable[Literal], assumption: Assumption | None = None) -> dict[Literal, Node]:
        atoms, budget, new = self._atoms, self._budget, tuple.__new__
        nodes: dict[Literal | tuple[Literal, int, bool], Node] = {}  # by the atom alone, outside any context
        first_of_atom: dict[Literal, Node] = {}
        choices: dict[Literal, Node] = {}
        queue: list[tuple[Node, Atom, bool]] = []

        def link(literal: Literal, absent: int, assuming: bool) -> Link:
            name = literal if literal.positive else literal.negated
            assuming = assuming and assumption is not None and name in assumption.loop
            absent = absent and absent & self._priorities_beneath[name]
            key = (name, absent, assuming) if absent or assuming else name
            if (node := nodes.get(key)) is None:
                atom = atoms[name]
                node = nodes[key] = Node(name, atom.two_sided, [], absent)
                if assuming and assumption and name == assumption.atom and absent in assumption.contexts:
                    node.connect([Input(bool(atom.pro), 1.0)])
                else:
                    if (first := first_of_atom.setdefault(name, node)) is not node:
                        first.shares_threshold = node.shares_threshold = True
                    queue.append((node, atom, assuming))
            return new(Link, (node, literal.positive))

        class Links(dict[Literal, Link]):
            """Outside any context, where most premises are."""

            def __missing__(self, literal: Literal) -> Link:
                found = self[literal] = link(literal, 0, False)
                return found

        plain = Links().__getitem__
        wired, drops = {root: link(root, 0, False).node for root in roots}, False
        for node, atom, assuming in queue:
            absent, inputs, applications = node.absent, node.inputs, atom.both
            budget.spend(1 + len(applications))
            read: list[Link] = []
            drops = drops or absent != 0
            for each in applications:
                if each.self_blocking or (absent and self._is_absent(each, absent)):
                    drops = True
                    continue
                rule, premises = each.rule, each.premises
                confidence = each.confidence if each.values else rule.confidence
                wire = Input(each.conclusion.positive, confidence, (), (), each.gates, each.statement)
                if premises:
                    links = (
                        map(link, premises, repeat(absent), repeat(assuming))
                        if absent or assuming
                        else map(plain, premises)
                    )
                    wire.premises = tuple(links)
                    read += wire.premises
                if each.blockers:
                    wire.blockers = tuple(
                        [link(by, absent | self._below(rank), True) for by, rank in each.blockers]
                    )
                    read += wire.blockers
                if rule.drawn:
                    wire.confidence, wire.draw = 1.0, draw(rule, each.values, choices)
                    read.append(Link(wire.draw.choice, True))
                inputs.append(wire)
            if read:
                node.successors = tuple(dict.fromkeys(map(_node_of, read)))
        if drops:
            _drop_underivable(list(nodes.values()))
        return wired

    def loop_through(self, atom: Literal) -> frozenset[Literal]:
        *_, component = strong_components([atom], self._dependencies)
        return frozenset(component)

    def _dependencies(self, atom: Literal) -> list[Literal]:
        return self._atoms[atom].dependencies()

    @cached_property
    def _bits(self) -> dict[Priority, int]:
        applications = (each for atom in self._atoms.values() for each in (*atom.pro, *atom.con))
        priorities = {priority: None for each in applications for priority in each.priorities}
        return {priority: 1 << at for at, priority in enumerate(priorities)}

    def _mask(self, priorities: Iterable[Priority]) -> int:
        return sum({self._bits[priority] for priority in priorities})

    def _below(self, priority: Priority) -> int:
        if not priority.ranked:
            return 0
        if priority not in self._outranked:
            self._budget.spend(len(self._bits) // 8)
            lower = (other for other in self._bits if outranks(priority, other, self._settings.taxonomy))
            self._outranked[priority] = self._mask(lower)
        return self._outranked[priority]

    def _is_absent(self, application: Application, absent: int) -> bool:
        own = self._mask(application.priorities)
        return own != 0 and own & absent == own

    @cached_property
    def _priorities_beneath(self) -> dict[Literal, int]:
        own = {
            literal: self._mask(priority for each in (*atom.pro, *atom.con) for priority in each.priorities)
            for literal, atom in self._atoms.items()
        }
        return gather(strong_components(self._atoms, self._dependencies), self._dependencies, own)
