"""The work that waits, and the answers that tables still owe to those who wait on them.

The agenda is a queue, so when a limit cuts an infinite search, the shallow answers are the ones found.
Answers are handed over in batches, as in semi-naive evaluation (Bancilhon, 1986).
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import filterfalse

from gkp_grammar.statements import Literal
from gkp_grammar.terms import is_ground
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.program import Application, Cut
from gkp_reasoner.evaluator.grounding.tabling import joins
from gkp_reasoner.evaluator.grounding.tabling.plans import Plan, Rows
from gkp_reasoner.evaluator.grounding.tabling.recording import Recording
from gkp_reasoner.evaluator.grounding.tabling.table import (
    Batch,
    Delivery,
    State,
    Table,
    mark_cut,
)
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.unification import (
    instantiate,
)
from gkp_reasoner.report import Limit


class Agenda(Recording):
    def __init__(
        self, base: KnowledgeBase, goals: Sequence[Literal], budget: Budget, footprint: Footprint, level: int
    ) -> None:
        super().__init__(base, goals, budget, footprint, level)
        self.was_cut = False  # by a budget, so that more time could have added to some table
        self._agenda: deque[Table | State | Batch | Delivery] = deque()

    def resume(self, state: State) -> None:
        self.budget.spend()
        self._agenda.append(state)

    def conclude_all(self, table: Table, plan: Plan, rows: Rows) -> None:
        assert plan.instances and plan.heads
        if not self.records(table):
            self.add_answers(table, plan.heads(rows))
            return
        self._kept += len(rows)
        self.budget.spend(len(rows))
        (positive, predicate, _), statement, rule = table.call, plan.clause.statement, plan.clause.rule
        instances = plan.instances(rows)
        for answer, values, premises in instances:
            conclusion, event = Literal(positive, predicate, answer), (statement, values)
            self._first_found_in.setdefault(conclusion, table)
            table.events.add(event)
            known = self._applications.setdefault(conclusion, {})
            if event in known:
                self._meet_again(known[event], values, premises, ranged=False)
            else:
                needed = tuple(dict.fromkeys(premises)) if len(premises) > 1 else premises
                known[event] = Application(
                    statement, rule, values, conclusion, needed, exceptions=rule.exceptions
                )
        self.add_answers(table, [answer for answer, _, _ in instances])

    def add_answers(self, table: Table, answers: Rows) -> None:
        """Plain ones."""
        if fresh := list(dict.fromkeys(filterfalse(table.spelled.__contains__, answers))):
            table.spelled.update(fresh)
            self._append(table, fresh)
            self.budget.spend(len(fresh) // 6)

    def _open(self, call: Literal) -> Table:
        table = self._tables[self._key(call)] = Table(call)
        self.footprint.record(call, ground=all(map(is_ground, call.args)))
        self._agenda.append(table)
        return table

    def _append(self, table: Table, answers: Rows) -> None:
        is_due = table.delivered < len(table.answers)
        table.answers += answers
        if not (is_due or table.waiting or table.joining):
            table.delivered = len(table.answers)
        elif not is_due:
            self._agenda.append(Delivery(table))

    def _needs_unification(self, table: Table) -> None:
        """From now on, each row that waits on the table meets each answer on its own."""
        table.is_plain = False
        table.waiting += [each for batch in table.joining for each in self._one_by_one(batch)]
        table.joining = []

    def _one_by_one(self, batch: Batch) -> Iterator[tuple[State, Literal]]:
        step = batch.plan.steps[batch.at]
        for state in joins.states_of(batch, step.variables, step.rest):
            self.budget.spend()
            yield state._replace(asked=step.goal), instantiate(step.goal, state.bindings)

    def _abandon(self, limit: Limit) -> None:
        self.was_cut = True
        for task in self._agenda:
            self._cut_task(task, limit)
        self._agenda.clear()

    def _cut_task(self, task: Table | State | Batch | Delivery, limit: Limit) -> None:
        if isinstance(task, Table):
            mark_cut(task, Cut(limit, None))
        elif isinstance(task, Delivery):
            for state, _ in task.table.waiting:
                self._cut_task(state, limit)
            for batch in task.table.joining:
                self._cut_task(batch, limit)
        else:
            mark_cut(
                task.table, Cut(limit, (task.plan if isinstance(task, Batch) else task).clause.statement)
            )
