"""The marginals of a circuit's nodes under evidence, for one independent part of its network after another.

An observation removes values from its variable, and a variable with one value left drops out of every
table: the absorption of evidence of Lauritzen and Spiegelhalter (1988).
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.circuit.nodes import Node, Observation
from gkp_reasoner.evaluator.counting.elimination.buckets import ENTRIES_PER_STEP, Shape, marginals, tree_of
from gkp_reasoner.evaluator.counting.elimination.families import AGAINST, FOR, STATES, bits_of
from gkp_reasoner.evaluator.counting.elimination.network import Network, Variable
from gkp_reasoner.evaluator.counting.elimination.tables import Entries, picking, strides
from gkp_reasoner.report import Components, Limit

# The variables of a table that have several values left, and its entries.
_Table = tuple[list[Variable], Entries]


def eliminate(
    network: Network, targets: Collection[Node], observations: Sequence[Observation], budget: Budget
) -> tuple[float, dict[Node, Components]]:
    """The logarithm of the evidence's share, and the targets' values if that is above zero.

    Without evidence, a part that is too costly is left out.
    """
    left: dict[Variable, int] = {}
    for (node, positive), holds in observations:
        variable, having = network.values_with(node, FOR if positive else AGAINST)
        left[variable] = left.get(variable, (1 << variable.family.size) - 1) & (having if holds else ~having)
    left.update((each, 1) for each in network.variables if each.family.size == 1 and each not in left)
    allowed = {variable: sorted(bits_of(values)) for variable, values in left.items()}
    if not all(allowed.values()):
        return -math.inf, {}
    wanted = {network.place_of[node][0] for node in targets}
    weights = {variable: {values[0]: 1.0} for variable, values in allowed.items() if len(values) == 1}
    tables = [_table(variable, allowed) for variable in network.variables]
    log_total = sum(
        math.log(entries[0]) if entries[0] else -math.inf for scope, entries in tables if not scope
    )
    for part in _parts([each for each in tables if each[0]]):
        number: dict[Variable, int] = {}
        scopes = tuple([tuple([number.setdefault(each, len(number)) for each in scope]) for scope, _ in part])
        values = [allowed.get(variable) or range(variable.family.size) for variable in number]
        own = {at: variable for variable, at in number.items() if variable in wanted}
        tree = tree_of(Shape(scopes, tuple(map(len, values)), tuple(own)), budget)
        if tree.cost > budget.steps_left * ENTRIES_PER_STEP or not tree.buckets:
            if observations:
                raise Exhausted(Limit.SIZE)
            continue
        log_part, shares = marginals(tree, [entries for _, entries in part], bool(observations), budget)
        log_total += log_part
        weights.update((own[at], dict(zip(values[at], each, strict=True))) for at, each in shares.items())
    if log_total == -math.inf:
        return log_total, {}
    return log_total, {
        node: _components(network, node, weights[variable])
        for node in targets
        if (variable := network.place_of[node][0]) in weights
    }


def _table(variable: Variable, allowed: Mapping[Variable, list[int]]) -> _Table:
    scope, entries = [*variable.parents, variable], variable.family.entries
    if not allowed or allowed.keys().isdisjoint(scope):
        return scope, entries
    axes = [
        [stride * at for at in allowed.get(each) or range(each.family.size)]
        for each, stride in zip(scope, strides([each.family.size for each in scope]), strict=True)
    ]
    return [each for each, axis in zip(scope, axes, strict=True) if len(axis) > 1], picking(axes)(entries)


def _parts(tables: Sequence[_Table]) -> Iterator[list[_Table]]:
    """Those that are linked by their variables, each in the order given."""
    leader: dict[Variable, Variable] = {}

    def find(variable: Variable) -> Variable:
        while (above := leader.get(variable)) is not None:
            leader[variable] = leader.get(above, above)
            variable = leader[variable]
        return variable

    for (first, *others), _ in tables:
        root = find(first)
        for other in map(find, others):
            if other is not root:
                leader[other] = root
    parts: dict[Variable, list[_Table]] = {}
    for table in tables:
        parts.setdefault(find(table[0][0]), []).append(table)
    return iter(parts.values())


def _components(network: Network, node: Node, weights: Mapping[int, float]) -> Components:
    known = [network.values_with(node, state)[1] for state in STATES]
    pro, con, conflict = (sum([weights.get(at, 0.0) for at in bits_of(values)], 0.0) for values in known)
    ignorance = 1.0 - pro - con - conflict
    if ignorance < 0.1:  # subtraction would lose a tiny one
        others = known[0] | known[1] | known[2]
        ignorance = sum([weight for at, weight in weights.items() if not others >> at & 1], 0.0)
    return Components(pro, con, conflict, ignorance)
