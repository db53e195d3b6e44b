"""Nodes whose parts are independent, by multiplying out: the noisy-or of the paper's section 5.2.1.

A node qualifies if no two of its premises and exceptions have anything uncertain in common, and each of them
qualifies. Its formula is then read-once, and one pass gives its chance (Sen, Deshpande and Getoor, 2010).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain

from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.circuit.nodes import Link, Node
from gkp_reasoner.report import Components

# Past this many shared nodes beneath one, testing for independence costs more than it saves.
_MOST_SHARED = 256
_NOTHING: frozenset[Node] = frozenset()


def closed_forms(
    schedule: Sequence[Sequence[Node]], certain: Mapping[Node, bool], budget: Budget
) -> dict[Node, Components]:
    reads = {nodes[0]: [other for each in nodes[0].inputs for other in each.reads] for nodes in schedule}
    cyclic = (node for nodes in schedule for node in nodes[1:])
    uses = Counter(chain(*reads.values(), *(each.reads for node in cyclic for each in node.inputs)))
    values: dict[Node, Components] = {}
    shared: dict[Node, frozenset[Node]] = {}  # those at or beneath a node that have another user
    for nodes in schedule:
        node = nodes[0]
        budget.spend(1 + len(node.inputs))
        if len(nodes) > 1 or node.shares_threshold or node.watches or node.chances:
            continue
        union, read = _NOTHING, reads[node]
        if certain:
            read = [other for other in read if other not in certain]
        if read:
            if node.two_sided or not all(map(values.__contains__, read)):
                continue
            beneath = list(map(shared.__getitem__, read))
            union = _NOTHING.union(*beneath)
            if len(union) < sum(map(len, beneath)) or len(union) > _MOST_SHARED:
                continue
        if node.two_sided and any(each.gates or each.blockers for each in node.inputs):
            continue
        values[node] = _value(node, values, certain)
        shared[node] = union | {node} if uses.get(node, 0) > 1 else union
    return values


def _value(node: Node, values: Mapping[Node, Components], certain: Mapping[Node, bool]) -> Components:
    """Each chance is kept with its complement, since one minus the other would lose a tiny one."""
    pro, not_pro, con, not_con = 0.0, 1.0, 0.0, 1.0
    for each in node.inputs:
        fires, fails = each.confidence, 1.0 - each.confidence
        for link in each.premises:
            usable, unusable = _chances(link, values, certain)
            fires, fails = fires * usable, fails + fires * unusable
        for link in each.blockers:
            usable, unusable = _chances(link, values, certain)
            fires, fails = fires * unusable, fails + fires * usable
        if each.positive:
            pro, not_pro = pro + not_pro * fires, not_pro * fails
        else:
            con, not_con = con + not_con * fires, not_con * fails
    if pro > con:
        return Components(pro - con, 0.0, con, min(not_pro, not_con))
    return Components(0.0, con - pro, pro, min(not_pro, not_con))


def _chances(
    link: Link, values: Mapping[Node, Components], certain: Mapping[Node, bool]
) -> tuple[float, float]:
    """That it is usable, and that it is not."""
    node, side = link
    if node in certain:
        return (1.0, 0.0) if certain[node] == side else (0.0, 1.0)
    pro, con, conflict, ignorance = values[node]
    return (pro, con + conflict + ignorance) if side else (con, pro + conflict + ignorance)
