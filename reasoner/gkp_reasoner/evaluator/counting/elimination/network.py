"""A circuit as a Bayesian network (Pearl, 1988) of many-valued variables.

Atoms that share a choice, a threshold or a cycle are one variable. Its values are the joint states that they
can have, so the heads of a choice give one value each. Its table has a row for each joint value of the
variables that its applications read. An atom that reads many is first split into a chain, which is the
decomposition of a noisy-or by Heckerman and Breese (1996).
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from math import prod
from typing import TypeAlias

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.circuit.evaluation import Evaluation, needs_threshold
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Input, Link, Node
from gkp_reasoner.evaluator.circuit.opposition import State
from gkp_reasoner.evaluator.counting.diagrams import Diagram, Diagrams
from gkp_reasoner.graphs import strong_components
from gkp_reasoner.report import Limit
from gkp_reasoner.settings import Settings

FOR, AGAINST, CONFLICT, UNKNOWN = range(4)  # as in `Components`
_MOST_ROWS = 1 << 14
_FEW_PARENTS = 4
_MOST_PREMISES = 10

# The atoms of a variable that are not unknown, with their states.
Joint: TypeAlias = frozenset[tuple[Node, int]]
Row: TypeAlias = dict[Joint, float]


@dataclass(eq=False)
class Variable:
    parents: list[Variable]
    values: list[Joint]
    rows: list[Row]  # the last parent varies fastest
    where: dict[tuple[Node, int], list[int]] = field(default_factory=dict)  # the values that have each state


class Network:
    """Only the states of the `shown` nodes, and of those read from outside their variable, are told apart."""

    def __init__(
        self,
        circuit: Circuit,
        schedule: Sequence[Sequence[Node]],
        shown: Collection[Node],
        settings: Settings,
        budget: Budget,
    ) -> None:
        self.variables: list[Variable] = []
        self.variable_of: dict[Node, Variable] = {}
        self.diagrams = Diagrams({}, budget)
        self.evaluation = Evaluation(circuit, self.diagrams, settings)
        self._certain, self._budget = circuit.certain, budget
        clusters = _clusters(schedule, circuit)
        exported = set(shown)
        for cluster in clusters:
            inside = {node for component in cluster for node in component}
            exported.update(other for node in inside for other in node.successors if other not in inside)
        for cluster in clusters:
            nodes = [node for component in cluster for node in component if not node.chances]
            inside = set(nodes)
            if any(needs_threshold(node) or not inside.isdisjoint(node.successors) for node in nodes):
                self._add_evaluated(cluster, [node for node in nodes if node in exported])
            else:
                inputs = {node: node.inputs for node in nodes if node in exported}
                if len(inputs) == 1:
                    inputs = {node: self._chained(node) for node in inputs}
                self._add_pooled(inputs)

    def _parents(self, inputs: Iterable[Input]) -> list[Variable]:
        links = (link for each in inputs for link in (*each.premises, *each.blockers))
        return list({self.variable_of[node]: None for node, _ in links if node in self.variable_of})

    def _add(self, nodes: Iterable[Node], parents: list[Variable], rows: list[Row]) -> None:
        variable = Variable(parents, list({value: None for row in rows for value in row}), rows)
        for at, value in enumerate(variable.values):
            for state in value:
                variable.where.setdefault(state, []).append(at)
        self.variables.append(variable)
        self.variable_of.update(dict.fromkeys(nodes, variable))

    def _count_rows(self, parents: Sequence[Variable]) -> int:
        rows = prod(len(parent.values) for parent in parents)
        if rows > _MOST_ROWS:
            raise Exhausted(Limit.SIZE)
        self._budget.spend(4 + rows)
        return rows

    def _chained(self, node: Node) -> list[Input]:
        """Inputs that say the same, each of which may stand for many that were put into a new variable."""
        draws = [each.draw.choice for each in node.inputs if each.draw]
        if len(self._parents(node.inputs)) <= _FEW_PARENTS or len(set(draws)) < len(draws):
            return node.inputs

        def folded(inputs: list[Input]) -> Link:
            part = Node(node.atom)
            self._add_pooled({part: [replace(each, positive=True) for each in inputs]})
            return Link(part, True)

        group: list[Input] = []
        scope: set[Variable] = set()
        for each in node.inputs:
            while len(each.premises) > _MOST_PREMISES:
                first = folded([Input(True, 1.0, each.premises[:_FEW_PARENTS])])
                each = replace(each, premises=(first, *each.premises[_FEW_PARENTS:]))
            own = set(self._parents([each]))
            if len(scope | own) > max(len(scope), len(own), _FEW_PARENTS - 1):
                group = [Input(each.positive, 1.0, (folded(group),))]
                scope = set(self._parents(group))
            group.append(each)
            scope |= own
        return group

    def _add_pooled(self, inputs: dict[Node, list[Input]]) -> None:
        """One-sided atoms that do not read each other. Each row is a bit, so all are tested at once."""
        parents = self._parents(each for own in inputs.values() for each in own)
        count = self._count_rows(parents)
        everywhere, stride, first_value = (1 << count) - 1, count, {}
        for parent in parents:
            period, stride = stride, stride // len(parent.values)
            first_value[parent] = everywhere // ((1 << period) - 1) * ((1 << stride) - 1), stride
        usable: dict[Link, int] = {}

        def rows_where(link: Link) -> int:
            if link not in usable:
                if (parent := self.variable_of.get(link.node)) is None:
                    usable[link] = everywhere if self._certain[link.node] == link.positive else 0
                else:
                    rows, step = first_value[parent]
                    values = parent.where.get((link.node, FOR if link.positive else AGAINST), ())
                    usable[link] = sum(rows << step * at for at in values)
            return usable[link]

        present: list[list[tuple[Node, Input]]] = [[] for _ in range(count)]
        for node, own in inputs.items():
            for each in own:
                rows = everywhere
                for link in each.premises:
                    rows &= rows_where(link)
                for link in each.blockers:
                    rows &= ~rows_where(link)
                self._budget.spend(1 + rows.bit_count())
                while rows:
                    row = rows.bit_length() - 1
                    rows ^= 1 << row
                    present[row].append((node, each))
        self._add(inputs, parents, [self._fired(each) for each in present])

    def _fired(self, present: list[tuple[Node, Input]]) -> Row:
        """The chance of each set of atoms, where these applications are present."""
        events: list[Iterable[tuple[Joint, float]]] = []
        draws: dict[Node, dict[int, Joint]] = {}
        for node, each in present:
            concluded: Joint = frozenset([(node, FOR if each.positive else AGAINST)])
            if each.draw:
                heads = draws.setdefault(each.draw.choice, {})
                heads[each.draw.head] = concluded | heads.get(each.draw.head, concluded)
            else:
                events.append(((concluded, each.confidence), (frozenset(), 1 - each.confidence)))
        for choice, heads in draws.items():
            events.append([(heads.get(at, frozenset()), chance) for at, chance in enumerate(choice.chances)])
        row: Row = {frozenset(): 1.0}
        for outcomes in events:
            self._budget.spend(len(row))
            before, row = row, {}
            for (known, weight), (concluded, chance) in product(before.items(), outcomes):
                if chance:
                    joint = known | concluded
                    row[joint] = row.get(joint, 0.0) + weight * chance
        return row

    def _add_evaluated(self, cluster: Sequence[Sequence[Node]], exported: Sequence[Node]) -> None:
        """Any atoms at all. The evaluator works out each row, in diagrams."""
        nodes = [node for component in cluster for node in component]
        parents = self._parents(each for node in nodes for each in node.inputs)
        self._count_rows(parents)
        read = {other: None for node in nodes for other in node.successors if other in self.variable_of}
        never, always = self.diagrams.never, self.diagrams.always
        rows: dict[Joint, Row] = {}
        keys = []
        for values in product(*(parent.values for parent in parents)):
            usable = frozenset(
                state for value in values for state in value if state[0] in read and state[1] != CONFLICT
            )
            keys.append(usable)
            if usable not in rows:
                for node in read:
                    con, pro = (always if (node, side) in usable else never for side in (AGAINST, FOR))
                    self.evaluation.states[node] = State(con, pro, never)
                for component in cluster:
                    self.evaluation.evaluate(component)
                rows[usable] = {
                    joint: self.diagrams.chance(worlds) for joint, worlds in self._regions(exported)
                }
        self._add(exported, parents, [rows[key] for key in keys])

    def _regions(self, nodes: Sequence[Node]) -> Iterable[tuple[Joint, Diagram]]:
        regions: list[tuple[Joint, Diagram]] = [(frozenset(), self.diagrams.always)]
        for node in nodes:
            con, pro, conflict = self.evaluation.state(node)
            self._budget.spend(4 * len(regions))
            regions = [
                (joint if state == UNKNOWN else joint | {(node, state)}, part)
                for joint, region in regions
                for state, worlds in enumerate((pro, con, conflict, ~(pro | con | conflict)))
                if (part := region & worlds) != self.diagrams.never
            ]
        return regions


def _clusters(schedule: Sequence[Sequence[Node]], circuit: Circuit) -> list[list[Sequence[Node]]]:
    """The components that must be valued together, each cluster after those that it reads."""
    position = {node: at for at, component in enumerate(schedule) for node in component}
    edges = [
        {position[other] for node in each for other in circuit.uncertain_successors(node)}
        for each in schedule
    ]
    first_of_atom: dict[object, int] = {}
    for node, at in position.items():
        tied = [position[other] for other in node.successors if other.chances or node.watches]
        if node.shares_threshold:
            tied.append(first_of_atom.setdefault(node.atom, at))
        for other in tied:
            edges[at].add(other)
            edges[other].add(at)
    return [
        [schedule[at] for at in sorted(each)]
        for each in strong_components(range(len(schedule)), edges.__getitem__)
    ]
