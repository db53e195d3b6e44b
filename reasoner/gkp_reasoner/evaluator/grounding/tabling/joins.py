"""Running a plan on a set of rows.

Facts are joined by their indexes. At a derived premise, the rows wait on the tables of their calls, and are
joined with each batch of new answers only: semi-naive evaluation (Bancilhon, 1986), driven by the query as
in query-subquery (Vieille, 1986).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

from gkp_grammar.statements import Literal
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.tabling.built_in_steps import solve
from gkp_reasoner.evaluator.grounding.tabling.guards import Guards
from gkp_reasoner.evaluator.grounding.tabling.plans import Instances, Source, Step
from gkp_reasoner.evaluator.grounding.tabling.table import Rows, State, Table, columns_of
from gkp_reasoner.knowledge.base import signature
from gkp_reasoner.knowledge.facts import Args
from gkp_reasoner.knowledge.unification import Bindings, unify

_ROWS_PER_STEP = 16
# About this many rows are made between two looks at the budget.
_CHUNK = 1 << 14


class Batch(NamedTuple):
    """All that has come for one step since it last ran: what its join takes."""

    step: Step
    inputs: list[Any]

    def tables(self) -> list[Table]:
        if self.step.source is Source.CALLS:
            return self.inputs
        return [row[0] for rows, _ in self.inputs for row in rows]


class Search(Protocol):
    """The tables that the joins work for."""

    budget: Budget
    footprint: Footprint
    guards: Guards

    def wait(self, step: Step, callers: dict[Args, Rows]) -> None: ...
    def resume(self, state: State) -> None: ...
    def records(self, conclusion: Literal) -> bool: ...
    def conclude_all(self, instances: Instances) -> None: ...
    def add_answers(self, found: Rows) -> None: ...


def run(batch: Batch, search: Search) -> None:
    step, inputs = batch
    if step.source is Source.CALLS:
        _join(step, search, len(inputs), inputs)
        return
    pairs: list[tuple[Rows, list[Args]]] = []
    size = 0
    for pair in inputs:
        for rows, answers in _pieces(*pair) if len(pair[0]) * len(pair[1]) > _CHUNK else (pair,):
            pairs.append((rows, answers))
            size += len(rows) * len(answers)
            if size >= _CHUNK:
                _join(step, search, size, pairs)
                pairs, size = [], 0
    _join(step, search, size, pairs)


def _pieces(rows: Rows, answers: list[Args]) -> Iterator[tuple[Rows, list[Args]]]:
    height = max(_CHUNK // len(answers), 1)
    for row in range(0, len(rows), height):
        for answer in range(0, len(answers), _CHUNK):
            yield rows[row : row + height], answers[answer : answer + _CHUNK]


def _join(step: Step, search: Search, work: int, *inputs: object) -> None:
    to_heads = step.join_to_heads if step.instances and not search.records(step.clause.conclusion) else None
    rows = (to_heads or step.join)(*inputs)
    search.budget.spend(1 + max(work, len(rows)) // _ROWS_PER_STEP)
    if not rows:
        return
    if to_heads:
        search.add_answers(rows)
    elif step.instances:
        for first in range(0, len(rows), _CHUNK // _ROWS_PER_STEP):
            search.conclude_all(step.instances(rows[first : first + _CHUNK // _ROWS_PER_STEP]))
    elif step.following:
        _advance(step.following, rows, search)
    else:
        for state in states_of(step, rows, step.rest):
            search.resume(state)


def _advance(step: Step, rows: Rows, search: Search) -> None:
    if step.facts:
        columns = columns_of(step.mode)
        search.footprint.record_all(signature(step.goal), columns, step.calls, rows)
        index = None if all(step.mode) else step.facts.index(columns)
        found = index.rows.get if index else step.facts.stated
        size = max(_CHUNK // index.widest, 1) if index else _CHUNK
        for first in range(0, len(rows), size):
            some = rows[first : first + size]
            _join(step, search, len(some), some, found)
    elif step.source is Source.BUILT_IN:
        for first in range(0, len(rows), _CHUNK // _ROWS_PER_STEP):
            _solve(step, rows[first : first + _CHUNK // _ROWS_PER_STEP], search)
    elif step.source is Source.UNLESS:
        _prune(step, rows, search)
    else:
        callers: dict[Args, Rows] = {}
        for call, row in zip(step.calls(rows), rows, strict=True):
            callers.setdefault(call, []).append(row)
        search.wait(step, callers)


def states_of(step: Step, rows: Rows, goals: tuple[Literal, ...]) -> Iterator[State]:
    """Each row that the step takes or gives on its own, with these premises still to solve."""
    for table, *values in rows:
        start: Bindings = {}
        unify(table.call.args, step.clause.pattern, start)
        bindings = start.copy()
        if unify(step.bound[: len(values)], values, bindings):
            yield State(table, step.clause, bindings, goals, start)


def _prune(step: Step, rows: Rows, search: Search) -> None:
    calls = step.calls(rows)
    distinct = dict.fromkeys(calls)
    search.budget.spend(len(distinct) // 4)
    exceptions = [Literal(step.goal.positive, step.goal.predicate, args) for args in distinct]
    blocking = search.guards.blocking(step.clause, exceptions)
    passing = {args: [()] for args, blocks in zip(distinct, blocking, strict=True) if not blocks}
    _join(step, search, len(rows), rows, map(passing.get, calls))


def _solve(step: Step, rows: Rows, search: Search) -> None:
    calls, given, wanted = step.calls(rows), step.given, step.bound[len(step.variables) :]
    solved = {values: solve(step.goal, given, wanted, values) for values in dict.fromkeys(calls)}
    search.budget.spend(len(solved))
    found = [*map(solved.get, calls)]
    if None in solved.values():
        undecided = [row for row, own in zip(rows, found, strict=True) if own is None]
        for state in states_of(step, undecided, (step.goal, *step.rest)):
            search.resume(state)
    _join(step, search, len(rows), rows, found)
