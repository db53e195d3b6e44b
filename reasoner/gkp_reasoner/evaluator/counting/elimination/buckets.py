"""All marginals in one pass up and one down the tree of buckets.

Going up, each variable's tables are multiplied and the variable is summed out, which is bucket elimination
(Dechter, 1999). Going down, a bucket gets its parent's belief divided by its own message, as in Hugin
(Jensen, Lauritzen and Olesen, 1990). Under evidence every product is rescaled, so a long chain cannot
underflow. If one table's entries drift too far apart for floats, the pass is made again in decimals.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from typing import NamedTuple

from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.counting.elimination.tables import Table, product, summed_to

ENTRIES_PER_STEP = 24
# The product of two entries at least this large is still a normal float.
_SMALLEST = 1e-140


class Marginals(NamedTuple):
    log_total: float
    shares: dict[int, list[float]]  # for each wanted variable, by its values; none if the total is 0


class _Underflow(Exception):
    pass


def marginals(
    tables: Sequence[Table], sizes: Sequence[int], wanted: Collection[int], rescales: bool, budget: Budget
) -> Marginals:
    try:
        return _Buckets(tables, sizes, rescales, budget).run(wanted)
    except _Underflow:
        with localcontext(Context(prec=18, Emin=MIN_EMIN, Emax=MAX_EMAX)):
            exact = [Table(scope, list(map(Decimal, entries))) for scope, entries in tables]
            return _Buckets(exact, sizes, False, budget).run(wanted)


class _Buckets:
    def __init__(self, tables: Sequence[Table], sizes: Sequence[int], rescales: bool, budget: Budget) -> None:
        self._sizes, self._rescales, self._budget = sizes, rescales, budget
        self._log_total = 0.0
        self._buckets: list[list[Table]] = [[] for _ in sizes]
        self._messages: list[Table] = []
        for table in tables:
            self._file(self._rescaled(table))

    def run(self, wanted: Collection[int]) -> Marginals:
        for variable, bucket in enumerate(self._buckets):
            joint = self._product(bucket or [Table((variable,), [1] * self._sizes[variable])])
            self._messages.append(self._rescaled(summed_to(joint, joint.scope[1:], self._sizes)))
            self._file(self._messages[-1])
        if self._log_total == -math.inf:
            return Marginals(self._log_total, {})
        log_total, shares = self._log_total, {}
        children: dict[int, list[int]] = {}
        for variable, message in enumerate(self._messages):
            if message.scope and (variable in wanted or variable in children):
                children.setdefault(message.scope[0], []).append(variable)
        for variable in sorted({*wanted, *children}, reverse=True):
            belief = self._product(
                self._buckets[variable] or [Table((variable,), [1] * self._sizes[variable])]
            )
            self._buckets[variable] = []
            for child in children.get(variable, ()):
                scope, sent = self._messages[child]
                entries = summed_to(belief, scope, self._sizes).entries
                ratio = [own / other if other else own for own, other in zip(entries, sent, strict=True)]
                self._buckets[child].append(self._rescaled(Table(scope, ratio)))
            if variable in wanted:
                entries = summed_to(belief, (variable,), self._sizes).entries
                total = sum(entries)
                shares[variable] = [float(each / total) for each in entries]
        return Marginals(log_total, shares)

    def _file(self, table: Table) -> None:
        if table.scope:
            self._buckets[table.scope[0]].append(table)
        else:
            self._log_total += _log(table.entries[0])

    def _product(self, tables: list[Table]) -> Table:
        joint, *others = sorted(tables, key=lambda table: len(table.entries))
        for table in others:
            joint = self._rescaled(product(joint, table, self._sizes))
            self._budget.spend(2 + len(joint.entries) // ENTRIES_PER_STEP)
        return joint

    def _rescaled(self, table: Table) -> Table:
        if not self._rescales or (
            min(filter(None, table.entries), default=1) >= _SMALLEST and max(table.entries) < 1e10
        ):
            return table
        largest = max(table.entries)
        entries = [each / largest for each in table.entries]
        if min(filter(None, entries)) < _SMALLEST:
            raise _Underflow
        self._log_total += math.log(largest)
        return Table(table.scope, entries)


def _log(number: float | Decimal) -> float:
    if not number:
        return -math.inf
    return float(number.ln()) if isinstance(number, Decimal) else math.log(number)
