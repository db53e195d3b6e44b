"""The work that waits, and the answers that tables still owe to those who wait on them.

The agenda is a queue, so when a limit cuts an infinite search, the shallow answers are the ones found.
Answers are handed over in batches, as in semi-naive evaluation (Bancilhon, 1986). All the work for one step
of a plan is one task, whichever calls it is for.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from gkp_grammar.statements import Literal
from gkp_grammar.terms import is_ground
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.program import Cut
from gkp_reasoner.evaluator.grounding.tabling.backlog import Backlog, distance_from
from gkp_reasoner.evaluator.grounding.tabling.joins import Batch, states_of
from gkp_reasoner.evaluator.grounding.tabling.plans import Instances, Step
from gkp_reasoner.evaluator.grounding.tabling.recording import Recording
from gkp_reasoner.evaluator.grounding.tabling.subsumption import Subsumption
from gkp_reasoner.evaluator.grounding.tabling.table import Delivery, Rows, State, Table, mark_cut, mode_of
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.facts import Args
from gkp_reasoner.knowledge.unification import instantiate
from gkp_reasoner.report import Limit

MAX_ANSWERS = 10_000
_MANY_APPLICATIONS = 100_000  # with the calls

Task: TypeAlias = Table | State | Batch | Delivery


class Agenda(Recording):
    _subsumption: Subsumption

    def __init__(
        self, base: KnowledgeBase, goals: Sequence[Literal], budget: Budget, footprint: Footprint, level: int
    ) -> None:
        super().__init__(base, goals, budget, footprint, level)
        self.was_cut = False  # by a budget, so that more time could have added to some table
        self.most_answers = float("inf")
        self.once_large: Callable[[], None] | None = None  # it may raise, to start again in another way
        self._asked: Table | None = None  # the one whose answers are limited
        self._agenda: deque[Task] = deque()
        self._backlog = Backlog()
        self._batches: dict[Step, Batch] = {}  # those that have not yet begun

    def resume(self, state: State) -> None:
        self.budget.spend()
        self._agenda.append(state)

    def conclude_all(self, instances: Instances) -> None:
        self._kept += len(instances)
        self.budget.spend(len(instances))
        applications, first_found_in = self._applications, self._first_found_in
        for table, each in instances:
            event = (each.statement, each.values)
            table.events.append(event)
            first_found_in.setdefault(each.conclusion, table)
            if len(each.premises) > 1 and len(set(each.premises)) < len(each.premises):
                each.premises = tuple(dict.fromkeys(each.premises))
            if (known := applications.setdefault(each.conclusion, {}).setdefault(event, each)) is not each:
                self._meet_again(known, each.values, each.premises, ranged=False)
            else:
                each.number = self.recorded = self.recorded + 1
        self.add_answers([(table, each.conclusion.args) for table, each in instances])

    def add_answers(self, found: Rows) -> None:
        """Tables, each with a plain answer."""
        for table, answer in found:
            if answer not in table.spelled:
                table.spelled.add(answer)
                if table.delivered == len(table.answers):
                    self._agenda.append(Delivery(table))
                table.answers.append(answer)
        self.budget.spend(len(found) // 8)
        self._check_answers()

    def _check_answers(self) -> None:
        answers = len(self._asked.answers) if self._asked else 0
        if self.once_large and (
            answers > MAX_ANSWERS or self.recorded + len(self._tables) > _MANY_APPLICATIONS
        ):
            tell, self.once_large = self.once_large, None
            tell()
        if answers > self.most_answers:
            raise Exhausted(Limit.ANSWERS)

    def _open(self, call: Literal, caller: Table | None = None) -> Table:
        mode = mode_of(call)
        table = self._tables[self._key(call)] = Table(call, mode, distance_from(caller) if caller else 0.0)
        self.footprint.record(call, ground=all(mode or map(is_ground, call.args)))
        if mode:
            self._subsumption.note(call, mode)
        self._agenda.append(table)
        return table

    def _submit(self, step: Step, given: Table | tuple[Rows, list[Args]]) -> None:
        if (batch := self._batches.get(step)) is None:
            batch = self._batches[step] = Batch(step, [])
            self._agenda.append(batch)
        batch.inputs.append(given)

    def _append(self, table: Table, answers: list[Args]) -> None:
        if table.delivered == len(table.answers):
            self._agenda.append(Delivery(table))
        table.answers += answers

    def _needs_unification(self, table: Table) -> None:
        """From now on, each row that waits on the table meets each answer on its own."""
        table.is_plain = False
        table.waiting += [each for step, rows in table.joining for each in self._one_by_one(step, rows)]
        for narrow in (narrow for each in table.narrower for narrow in each.tables.values()):
            narrow.spelled.update(narrow.answers)
            self._agenda.append(narrow)
        table.joining, table.narrower = [], ()

    def _one_by_one(self, step: Step, rows: Rows) -> Iterator[tuple[State, Literal]]:
        for state in states_of(step, rows, step.rest):
            self.budget.spend()
            yield state._replace(asked=step.goal), instantiate(step.goal, state.bindings)

    def _abandon(self, limit: Limit) -> None:
        self.was_cut = True
        for task in (*self._agenda, *(table for *_, table in self._backlog.waiting)):
            self._cut_task(task, limit)
        self._agenda.clear()
        self._batches.clear()
        self._backlog.waiting.clear()

    def _cut_task(self, task: Task, limit: Limit) -> None:
        if isinstance(task, Table):
            mark_cut(task, Cut(limit, None))
        elif isinstance(task, Delivery):
            table = task.table
            for dependant, clause in table.dependants():
                mark_cut(dependant, Cut(limit, clause and clause.statement))
            # The table itself may be whole, and then those that come later must get all its answers.
            table.delivered, table.narrower = len(table.answers), ()
        elif isinstance(task, Batch):
            cause = Cut(limit, task.step.clause.statement)
            for table in task.tables():
                mark_cut(table, cause)
        else:
            mark_cut(task.table, Cut(limit, task.clause.statement))
