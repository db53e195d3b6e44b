"""Nodes whose parts are independent, by multiplying out: the noisy-or of the paper's section 5.2.1.

A node qualifies if no two of its premises and exceptions have anything uncertain in common, and each of them
qualifies. Its formula is then read-once, and one pass gives its chance (Sen, Deshpande and Getoor, 2010).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain

from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.circuit.nodes import Node, successors
from gkp_reasoner.report import Components

# Past this many shared nodes beneath one, testing for independence costs more than it saves.
_MOST_SHARED = 256
_NODES_PER_CHECK = 64
_NOTHING: frozenset[Node] = frozenset()
_components = partial(tuple.__new__, Components)
_ALWAYS = (Components(0.0, 1.0, 0.0, 0.0), Components(1.0, 0.0, 0.0, 0.0))


def closed_forms(
    schedule: Sequence[Sequence[Node]], certain: Mapping[Node, bool], budget: Budget
) -> dict[Node, Components]:
    users = Counter(chain.from_iterable(map(successors, chain.from_iterable(schedule))))
    values = {node: _ALWAYS[side] for node, side in certain.items()}
    shared = dict.fromkeys(certain, _NOTHING)  # those at or beneath a node that have another user
    for at, nodes in enumerate(schedule, start=1):
        node = nodes[0]
        if not at % _NODES_PER_CHECK:
            budget.spend(2 * _NODES_PER_CHECK)
        if len(nodes) > 1 or node.shares_threshold or node.watches or node.chances:
            continue
        union, read = _NOTHING, node.successors
        if node.two_sided and any(each.gates or each.blockers for each in node.inputs):
            continue
        if read:
            if not all(map(values.__contains__, read)) or (
                node.two_sided and not all(map(certain.__contains__, read))
            ):
                continue
            beneath = [*map(shared.__getitem__, read)]
            union = _NOTHING.union(*beneath)
            if len(union) < sum(map(len, beneath)) or len(union) > _MOST_SHARED:
                continue
        value, links = _value(node, values)
        if links == len(read) or not _reads_twice(node, certain):
            values[node], shared[node] = value, union | {node} if users.get(node, 0) > 1 else union
    return values


def _reads_twice(node: Node, certain: Mapping[Node, bool]) -> bool:
    read = [other for each in node.inputs for other in each.reads if other not in certain]
    return len(set(read)) < len(read)


def _value(node: Node, values: Mapping[Node, Components]) -> tuple[Components, int]:
    """With the number of links read. A chance is kept with its complement, as 1 - x would lose a tiny one."""
    pro, not_pro, con, not_con, links = 0.0, 1.0, 0.0, 1.0, 0
    for each in node.inputs:
        fires = each.confidence
        fails = 1.0 - fires
        for other, side in each.premises:
            own, opposite, conflict, ignorance = values[other]
            if not side:
                own, opposite = opposite, own
            fires, fails, links = fires * own, fails + fires * (opposite + conflict + ignorance), links + 1
        for other, side in each.blockers:
            own, opposite, conflict, ignorance = values[other] if side else values[other].opposite
            fires, fails, links = fires * (opposite + conflict + ignorance), fails + fires * own, links + 1
        if each.positive:
            pro, not_pro = pro + not_pro * fires, not_pro * fails
        else:
            con, not_con = con + not_con * fires, not_con * fails
    ignorance = not_pro if not_pro < not_con else not_con
    return _components(
        (pro - con, 0.0, con, ignorance) if pro > con else (0.0, con - pro, pro, ignorance)
    ), links
