"""Running a plan on a set of rows.

Facts are joined by their indexes. At a derived premise, the rows wait on the tables of their calls, and are
joined with each batch of new answers only: semi-naive evaluation (Bancilhon, 1986), driven by the query as
in query-subquery (Vieille, 1986).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.built_ins.registry import NoValue
from gkp_grammar.statements import Literal
from gkp_grammar.terms import Variable
from gkp_reasoner.arithmetic import decide, solutions
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.tabling.plans import Plan, Rows, Source, Step
from gkp_reasoner.evaluator.grounding.tabling.table import Batch, State, Table
from gkp_reasoner.knowledge.base import signature
from gkp_reasoner.knowledge.facts import Args
from gkp_reasoner.knowledge.unification import unify

_ROWS_PER_STEP = 16
# About this many rows are made between two looks at the budget.
_CHUNK = 1 << 15


class Search(Protocol):
    """The tables that the joins work for."""

    budget: Budget
    footprint: Footprint

    def wait(self, batch: Batch, call: Literal) -> None: ...
    def resume(self, state: State) -> None: ...
    def records(self, table: Table) -> bool: ...
    def conclude_all(self, table: Table, plan: Plan, rows: Rows) -> None: ...
    def add_answers(self, table: Table, answers: Rows) -> None: ...


def advance(batch: Batch, search: Search) -> None:
    table, plan, at, rows, _ = batch
    if at == len(plan.steps):
        if plan.instances:
            search.conclude_all(table, plan, rows)
        else:
            for state in states_of(batch, plan.variables, plan.rest):
                search.resume(state)
        return
    step = plan.steps[at]
    search.budget.spend(1 + len(rows) // _ROWS_PER_STEP)
    if step.facts:
        search.footprint.record_all(signature(step.goal), step.columns, step.calls, rows)
        if len(step.columns) == len(step.goal.args):
            join(batch, step.facts.stated, 1, search)
        else:
            index = step.facts.index(step.columns)
            join(batch, index.rows.get, index.widest, search)
    elif step.source is Source.TEST:
        _test(batch, step, search)
    else:
        callers: dict[Args, Rows] = {}
        for call, row in zip(step.calls(rows), rows, strict=True):
            callers.setdefault(call, []).append(row)
        for call, own in callers.items():
            search.wait(batch._replace(rows=own), Literal(step.goal.positive, step.goal.predicate, call))


def join(batch: Batch, found: object, widest: int, search: Search) -> None:
    """With facts or answers, of which no row meets more than `widest`."""
    table, plan, at, rows, start = batch
    step, size = plan.steps[at], max(_CHUNK // widest, 1)
    to_heads = step.join_to_heads if step.join_to_heads and not search.records(table) else None
    for first in range(0, len(rows), size):
        joined = (to_heads or step.join)(rows[first : first + size], found)
        search.budget.spend(1 + len(joined) // _ROWS_PER_STEP)
        if joined and to_heads:
            search.add_answers(table, joined)
        elif joined:
            advance(Batch(table, plan, at + 1, joined, start), search)


def states_of(batch: Batch, variables: tuple[Variable, ...], goals: tuple[Literal, ...]) -> Iterator[State]:
    """Each row on its own, with these premises still to solve."""
    for row in batch.rows:
        bindings = batch.start.copy()
        if unify(variables, row, bindings):
            yield State(batch.table, batch.plan.clause, bindings, goals, batch.start)


def _test(batch: Batch, step: Step, search: Search) -> None:
    passing: Rows = []
    undecided: Rows = []
    search.budget.spend(len(batch.rows) // 2)
    for args, row in zip(step.calls(batch.rows), batch.rows, strict=True):
        holds = _holds(Literal(step.goal.positive, step.goal.predicate, args))
        if holds is not False:
            (passing if holds else undecided).append(row)
    for state in states_of(batch._replace(rows=undecided), step.variables, (step.goal, *step.rest)):
        search.resume(state)
    if passing:
        advance(batch._replace(at=batch.at + 1, rows=passing), search)


def _holds(test: Literal) -> bool | None:
    if test.predicate not in RELATIONS:
        return decide(test)
    try:
        return any(solution == test.args for solution in solutions(test))
    except NoValue:
        return None
