"""All marginals in one pass up and one down the tree of buckets.

Going up, each variable's tables are multiplied and the variable is summed out, which is bucket elimination
(Dechter, 1999). Going down, a bucket gets its parent's belief divided by its own message, as in Hugin
(Jensen, Lauritzen and Olesen, 1990). Under evidence every product is rescaled, so a long chain cannot
underflow. If one table's entries drift too far apart for floats, the pass is made again in decimals.

The tree depends on the tables' shapes alone, so it serves for any numbers.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from operator import mul
from typing import NamedTuple

from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.counting.elimination.memo import Memo
from gkp_reasoner.evaluator.counting.elimination.order import best_order
from gkp_reasoner.evaluator.counting.elimination.tables import Entries, Reshaping, narrowing, widening

ENTRIES_PER_STEP = 24
# The product of two entries at least this large is still a normal float.
_SMALLEST = 1e-140
# A larger product is made again on the way down, to save memory.
_MOST_KEPT = 1024


class Shape(NamedTuple):
    """Of a connected network, whose variables are numbered."""

    scopes: tuple[tuple[int, ...], ...]
    sizes: tuple[int, ...]
    wanted: tuple[int, ...]


class _Bucket(NamedTuple):
    """Its tables are numbered: first those of the network, and then the buckets' messages."""

    variable: int  # the first axis of its product
    first: int
    others: list[tuple[int, Reshaping, Reshaping]]  # each with the shaping of the product so far, and its own
    to_message: Reshaping
    children: list[tuple[int, Reshaping]]  # the buckets on the way to a marginal, and how to sum to them


class Tree(NamedTuple):
    shape: Shape
    cost: float
    sortings: list[Reshaping]  # of the network's tables
    buckets: list[_Bucket]


class Marginals(NamedTuple):
    log_total: float
    shares: dict[int, list[float]]  # for each wanted variable, by its values; none if the total is 0


class _Underflow(Exception):
    pass


def _tree(shape: Shape, budget: Budget) -> Tree:
    cost, order = best_order(*shape, budget)
    if not order:
        return Tree(shape, cost, [], [])
    place = {variable: at for at, variable in enumerate(order)}
    sizes, wanted = [shape.sizes[variable] for variable in order], set(shape.wanted)

    def within(part: Sequence[int], whole: Sequence[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        return tuple(map(whole.index, part)), tuple(map(sizes.__getitem__, whole))

    tree, scopes = Tree(shape, cost, [], []), []
    filed: list[list[int]] = [[] for _ in order]
    for at, scope in enumerate(shape.scopes):
        own = [place[variable] for variable in scope]
        scopes.append(sorted(own))
        tree.sortings.append(widening(*within(own, scopes[at])))
        filed[scopes[at][0]].append(at)
    for variable, tables in zip(order, filed, strict=True):
        budget.spend(4 * len(tables))
        first, *rest = sorted(tables, key=lambda table: len(scopes[table]))
        joint, others = scopes[first], []
        for table in rest:
            before, joint = joint, sorted({*joint, *scopes[table]})
            others.append((table, widening(*within(before, joint)), widening(*within(scopes[table], joint))))
        children = [
            (child, narrowing(*within(scopes[table], joint)))
            for table in tables
            if (child := table - len(shape.scopes)) >= 0
            and (tree.buckets[child].children or order[child] in wanted)
        ]
        tree.buckets.append(_Bucket(variable, first, others, narrowing(*within(joint[1:], joint)), children))
        if len(joint) > 1:
            filed[joint[1]].append(len(scopes))
        scopes.append(joint[1:])
    return tree


tree_of = Memo(_tree, most_steps=200_000)


def marginals(tree: Tree, tables: Sequence[Entries], rescales: bool, budget: Budget) -> Marginals:
    try:
        return _Passes(tree, rescales, budget).run(tables)
    except _Underflow:
        with localcontext(Context(prec=18, Emin=MIN_EMIN, Emax=MAX_EMAX)):
            return _Passes(tree, False, budget).run([list(map(Decimal, each)) for each in tables])


class _Passes:
    def __init__(self, tree: Tree, rescales: bool, budget: Budget) -> None:
        self._tree, self._rescales, self._budget = tree, rescales, budget
        self._log_total = 0.0
        self._tables: list[Entries] = []

    def run(self, given: Sequence[Entries]) -> Marginals:
        (_, sizes, listed), _, sortings, buckets = self._tree
        tables, wanted, kept = self._tables, set(listed), {}
        tables += [self._rescaled(sorting(each)) for sorting, each in zip(sortings, given, strict=True)]
        for at, bucket in enumerate(buckets):
            joint = self._product(bucket)
            tables.append(self._rescaled(bucket.to_message(joint)))
            if bucket.children or bucket.variable in wanted:
                kept[at] = joint if len(joint) <= _MOST_KEPT else None
            else:
                for table in (bucket.first, *(each[0] for each in bucket.others)):
                    tables[table] = ()
        if not tables[-1][0]:
            return Marginals(-math.inf, {})
        log_total, shares = self._log_total + _log(tables[-1][0]), {}
        received: dict[int, list[float]] = {}
        for at in reversed(kept):
            bucket = buckets[at]
            belief, size = kept[at] or self._product(bucket), sizes[bucket.variable]
            if at in received:
                belief = self._rescaled(list(map(mul, belief, received.pop(at) * size)))
            self._budget.spend(2 + len(bucket.children) * (1 + len(belief) // ENTRIES_PER_STEP))
            for child, narrowed in bucket.children:
                sent, tables[len(given) + child] = tables[len(given) + child], ()
                pairs = zip(narrowed(belief), sent, strict=True)
                received[child] = list(
                    self._rescaled([own / other if other else own for own, other in pairs])
                )
            if bucket.variable in wanted:
                block = len(belief) // size
                sums = [sum(belief[start : start + block]) for start in range(0, len(belief), block)]
                total = sum(sums)
                shares[bucket.variable] = [float(each / total) for each in sums]
        return Marginals(log_total, shares)

    def _product(self, bucket: _Bucket) -> Entries:
        joint = self._tables[bucket.first]
        for table, so_far, own in bucket.others:
            joint = self._rescaled(list(map(mul, so_far(joint), own(self._tables[table]))))
            self._budget.spend(2 + len(joint) // ENTRIES_PER_STEP)
        return joint

    def _rescaled(self, entries: Entries) -> Entries:
        if not self._rescales or (min(filter(None, entries), default=1) >= _SMALLEST and max(entries) < 1e10):
            return entries
        largest = max(entries)
        entries = [each / largest for each in entries]
        if min(filter(None, entries)) < _SMALLEST:
            raise _Underflow
        self._log_total += math.log(largest)
        return entries


def _log(number: float | Decimal) -> float:
    return float(number.ln()) if isinstance(number, Decimal) else math.log(number)
