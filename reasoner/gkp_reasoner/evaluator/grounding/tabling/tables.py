"""The way in: solve some goals or settle a literal, by running the agenda until it is empty.

Whether an exception holds is put to other tables, one level down. See the package for the method.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from gkp_grammar.built_ins.registry import NoValue
from gkp_grammar.statements import Literal, Rule, StatementId
from gkp_grammar.terms import Variable
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding.certainty import Certainty
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.program import Cut
from gkp_reasoner.evaluator.grounding.tabling import joins
from gkp_reasoner.evaluator.grounding.tabling.agenda import MAX_ANSWERS
from gkp_reasoner.evaluator.grounding.tabling.calls import Calls, order_for
from gkp_reasoner.evaluator.grounding.tabling.guards import MAX_LEVELS, Guards
from gkp_reasoner.evaluator.grounding.tabling.joins import Batch
from gkp_reasoner.evaluator.grounding.tabling.table import (
    Delivery,
    State,
    Table,
    canonical,
)
from gkp_reasoner.knowledge.base import KnowledgeBase, signature
from gkp_reasoner.knowledge.directed_clauses import INTERNAL, compile_rule
from gkp_reasoner.knowledge.facts import is_plain
from gkp_reasoner.report import Limit

_QUERY = INTERNAL + "query"


class Tables(Calls):
    def __init__(
        self,
        base: KnowledgeBase,
        goals: Sequence[Literal],
        budget: Budget,
        above: Tables | None = None,
        certain: bool = False,
    ) -> None:
        """Tables with others `above` them only tell those whether an exception holds."""
        footprint = above.footprint if above else Footprint(base.functions)
        guards = Guards(base, footprint, self._hold, certain)
        guards.blocked = above.guards.blocked if above else None
        super().__init__(base, goals, budget, footprint, above._level + 1 if above else 0, guards)
        self.most_answers = MAX_ANSWERS
        self._top: Tables = above._top if above else self
        self._levels: dict[tuple[int, bool], Tables] = {}
        self._certainty, self._was_undecided = Certainty(self), False
        self._tasks = 0

    @property
    def has_irregular_arithmetic(self) -> bool:
        return bool(self.surprises) or self._has_decimals

    @property
    def has_undecided_exceptions(self) -> bool:
        return self._top._was_undecided

    def are_certain(self, goals: Iterable[Literal]) -> bool:
        return all(is_built_in(goal) or self._certainty.holds_for(signature(goal)) for goal in goals)

    def decides_exceptions_of(self, statement: StatementId) -> bool:
        return all(map(self.guards.may_prune, self.base.clauses(statement)))

    def solve(self, goals: Sequence[Literal], variables: Sequence[Variable]) -> Table:
        """The values of the variables for which every goal can be derived."""
        table = Table(Literal(True, _QUERY, tuple(variables)), (False,) * len(variables))
        if own := self._table_with_the_same_answers(goals, variables):
            table.answers, table.cut = own.answers.copy(), own.incomplete
        else:
            rule = Rule((table.call,), tuple(goals), order=order_for(goals[0]))
            (clause,) = compile_rule(None, rule, self.base.functions)
            self._has_decimals = self._has_decimals or clause.has_decimals
            self._begin(table, clause)
            self._fill(table)
        if len(table.answers) > self.most_answers:
            del table.answers[int(self.most_answers) :]
            table.cut = Cut(Limit.ANSWERS, None)
        return table

    def _table_with_the_same_answers(
        self, goals: Sequence[Literal], variables: Sequence[Variable]
    ) -> Table | None:
        """That of `way(X, Y)` need not be copied answer by answer."""
        goal = goals[0]
        if (
            len(goals) > 1
            or not self._joins
            or goal.args != tuple(variables)
            or not self.base.facts_among(goal)
        ):
            return None
        call = goal._replace(args=canonical(goal.args))
        table = self._tables.get(call) or self._open(call)
        self._fill(table)
        return table if table.is_plain and not table.stuck else None

    def _fill(self, table: Table) -> None:
        self._asked = table
        try:
            self.run()
        finally:
            self._asked = None

    def settle(self, literal: Literal, *, as_a_call: bool = False) -> Cut | None:
        """Find every application that concludes a ground literal. Tells what, if anything, fell short."""
        (source,) = self.announce([literal], as_calls=as_a_call)
        self.run()
        return source.incomplete if isinstance(source, Table) else source

    def announce(self, literals: Sequence[Literal], *, as_calls: bool = False) -> list[Table | Cut | None]:
        """Have the next `run` settle ground literals of one predicate, so that none starves the others."""
        first, called = literals[0], signature(literals[0])
        if self.base.facts(first) or (called not in self.base.definitions and not is_built_in(first)):
            self.footprint.record_ground(called, [literal.args for literal in literals])
            return [None] * len(literals)
        for literal in literals if as_calls and self._patterns.dependent else ():
            self._first_found_in.pop(literal, None)
        return list(map(self._source, literals))

    def _source(self, literal: Literal) -> Table | Cut | None:
        if table := self._tables.get(self._key(literal)):
            return table
        origin = self._first_found_in.get(literal)
        if origin and not (origin.general or origin.incomplete or self.depends_on_spelling(literal)):
            return None
        if self.is_merged_equation(literal):
            return None
        return Cut(Limit.DEPTH, None) if self._oversized(literal.args) else self._open(literal)

    def _hold(self, goals: Sequence[Literal], certain: bool) -> list[bool | None]:
        """For goals of one predicate. If that is certain, to be derivable is to hold in every world."""
        top = self._top
        if not top._was_undecided and top._certainty.holds_for(signature(goals[0])):
            if None in (verdicts := self._below(False)._have_answers(goals)):
                self.budget.check()  # so that a search that is cut short keeps what it has decided
                top._was_undecided = True
            if not top._was_undecided:
                return verdicts
        return [None] * len(goals) if self._level >= MAX_LEVELS else self._below(certain)._have_answers(goals)

    def _below(self, certain: bool) -> Tables:
        levels = self._top._levels
        if (below := levels.get(key := (self._level + 1, certain))) is None:
            below = levels[key] = Tables(self.base, (), self.budget, self, certain)
        below.budget, below._largest_term = self.budget, max(below._largest_term, self._largest_term)
        return below

    def _have_answers(self, goals: Sequence[Literal]) -> list[bool | None]:
        self.allow_terms_of(goals)
        if not self._joins or not self.base.facts_among(goals[0]) or self._has_decimals:
            tables = [self.solve([goal], ()) for goal in goals]
        elif (facts := self.base.facts(goals[0])) and all(
            is_plain(arg) for goal in goals for arg in goal.args
        ):
            self.footprint.record_ground(signature(goals[0]), [goal.args for goal in goals])
            return [goal.args in facts.stated for goal in goals]
        else:
            calls = (goal._replace(args=canonical(goal.args)) for goal in goals)
            tables = [self._tables.get(call) or self._open(call) for call in calls]
            self.run()
        return [True if table.answers else None if table.incomplete else False for table in tables]

    def run(self) -> None:
        agenda, backlog = self._agenda, self._backlog
        while agenda or backlog.waiting:
            self._tasks += 1
            if backlog.waiting and (not agenda or self._tasks + self.recorded > backlog.next_wave_at):
                agenda += backlog.wave(self._tasks + self.recorded)
            task = agenda[0]
            try:
                self.budget.spend()
                self._check_answers()
                if isinstance(task, Table):
                    self._start(task)
                elif isinstance(task, Delivery):
                    self._deliver(task.table)
                elif isinstance(task, Batch):
                    self._batches.pop(task.step, None)
                    joins.run(task, self)
                else:
                    self._advance(task)
            except Exhausted as stop:
                if stop.limit is not Limit.ARITHMETIC:
                    self._abandon(stop.limit)
                    break
                self._cut_task(task, stop.limit)
            except NoValue as failure:
                assert isinstance(task, State)
                self._note_error(task, failure)
            agenda.popleft()
