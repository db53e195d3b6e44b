"""The way in: solve some goals or settle a literal, by running the agenda until it is empty.

Each clause that matches a new call becomes a task, compiled to joins if it can be. See the package for the
method.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.built_ins.registry import NoValue, is_problog
from gkp_grammar.statements import EQUALS, Literal, Rule
from gkp_grammar.terms import Variable
from gkp_reasoner.arithmetic import decide, is_built_in
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.program import Cut
from gkp_reasoner.evaluator.grounding.tabling import joins
from gkp_reasoner.evaluator.grounding.tabling.decimals import (
    prefer_decimals,
)
from gkp_reasoner.evaluator.grounding.tabling.guards import MAX_LEVELS, Guards
from gkp_reasoner.evaluator.grounding.tabling.plans import Plan, plan_for
from gkp_reasoner.evaluator.grounding.tabling.resolution import Resolution
from gkp_reasoner.evaluator.grounding.tabling.table import (
    Batch,
    Delivery,
    State,
    Table,
    mark_cut,
)
from gkp_reasoner.knowledge.base import EQUALITY, KnowledgeBase, signature
from gkp_reasoner.knowledge.directed_clauses import INTERNAL, DirectedClause, compile_rule
from gkp_reasoner.knowledge.facts import is_plain
from gkp_reasoner.knowledge.unification import (
    Bindings,
    substitute,
    unify,
)
from gkp_reasoner.report import Limit

MAX_ANSWERS = 10_000
_REFLEXIVITY = compile_rule(None, Rule((Literal(True, EQUALS, (Variable("X"), Variable("X"))),)))[:1]
_QUERY = INTERNAL + "query"


class Tables(Resolution):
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
        guards = Guards(base, footprint, self._holds, certain)
        super().__init__(base, goals, budget, footprint, above._level + 1 if above else 0, guards)
        self.most_answers: float = MAX_ANSWERS
        self._levels: dict[tuple[int, bool], Tables] = above._levels if above else {}
        self._plans: dict[tuple[int, tuple[bool, ...]], tuple[DirectedClause, Plan | None]] = {}

    def solve(self, goals: Sequence[Literal], variables: Sequence[Variable]) -> Table:
        """The values of the variables for which every goal can be derived."""
        head = Literal(True, _QUERY, tuple(variables))
        (clause,) = compile_rule(
            None, Rule((head,), tuple(goals), order=_order_for(goals[0])), self.base.functions
        )
        self._has_decimals = self._has_decimals or clause.has_decimals
        table = Table(head)
        table.capacity = self.most_answers
        self._agenda.append(self._task(table, clause, {}, (False,) * len(variables)))
        self._run(until_full=table)
        return table

    def settle(self, literal: Literal, *, as_a_call: bool = False) -> Cut | None:
        """Find every application that concludes a ground literal. Tells what, if anything, fell short."""
        if as_a_call and self._patterns.dependent:
            self._first_found_in.pop(literal, None)
        source = self.announce(literal)
        self._run()
        return source.incomplete if isinstance(source, Table) else source

    def announce(self, literal: Literal) -> Table | Cut | None:
        """Have the next `settle` work on this literal too, so that an endless search does not starve it."""
        table = self._tables.get(self._key(literal))
        if table is None:
            origin = self._first_found_in.get(literal)
            if origin and not (origin.general or origin.incomplete or self.depends_on_spelling(literal)):
                return None
            if self.is_merged_equation(literal):
                return None
            if self.base.facts(literal) or (
                signature(literal) not in self.base.definitions and not is_built_in(literal)
            ):
                self.footprint.record(literal, ground=True)
                return None
            if self._oversized(literal.args):
                return Cut(Limit.DEPTH, None)
            table = self._open(literal)
        return table

    def _holds(self, goal: Literal, certain: bool) -> bool | None:
        if self._level == MAX_LEVELS:
            return None
        if (key := (self._level + 1, certain)) not in self._levels:
            self._levels[key] = Tables(self.base, (), self.budget, self, certain)
        below = self._levels[key]
        below.budget, below._largest_term = self.budget, max(below._largest_term, self._largest_term)
        table = below.solve([goal], ())
        return True if table.answers else None if table.incomplete else False

    def _run(self, until_full: Table | None = None) -> None:
        agenda = self._agenda
        while agenda:
            if until_full is not None and len(until_full.answers) > until_full.capacity:
                self._abandon(Limit.ANSWERS)
                break
            task = agenda[0]
            try:
                self.budget.spend()
                if isinstance(task, Table):
                    self._start(task)
                elif isinstance(task, Delivery):
                    self._deliver(task.table)
                elif isinstance(task, Batch):
                    joins.advance(task, self)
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
        if until_full is not None and len(until_full.answers) > until_full.capacity:
            del until_full.answers[int(until_full.capacity) :]
            until_full.cut = Cut(Limit.ANSWERS, None)

    def _start(self, table: Table) -> None:
        call = table.call
        clauses: Iterable[DirectedClause] = self.base.clauses_for(call)
        if signature(call) == EQUALITY:
            clauses = (*_REFLEXIVITY, *clauses)
        elif call.predicate in RELATIONS:
            clauses = compile_rule(None, Rule((call,), (call,), order=_order_for(call)))
        elif decide(call):
            clauses = (*compile_rule(None, Rule((call,))), *clauses)
        is_noted, mode = False, _mode(call)
        for clause in filter(self._guards.admit, clauses) if self._level else clauses:
            self.budget.spend()
            if clause.rule.order is not None and not is_noted:
                self._note_pattern(table, None, dependent=False)
                is_noted = True
            self._largest_term = max(self._largest_term, clause.largest)
            self._has_decimals = self._has_decimals or clause.has_decimals
            bindings: Bindings = {}
            if unify(call.args, clause.pattern, bindings):
                if self._has_decimals:
                    prefer_decimals(clause.pattern, call.args, bindings)
                    prefer_decimals(call.args, clause.pattern, bindings)
                if clause.goals or clause.rule.exceptions or clause.rule.order is not None:
                    self._agenda.append(self._task(table, clause, bindings, mode))
                else:
                    self._conclude(State(table, clause, bindings, (), bindings))

    def _task(
        self, table: Table, clause: DirectedClause, start: Bindings, mode: tuple[bool, ...] | None
    ) -> State | Batch:
        """To solve a clause whose head has matched the call."""
        if (
            mode is not None
            and len(clause.variables) > sum(mode)
            and not self._level
            and not self.base.congruence
        ):
            if (key := (id(clause), mode)) not in self._plans:
                self._plans[key] = clause, self._plan(clause, mode)
            if plan := self._plans[key][1]:
                return Batch(table, plan, 0, [substitute(plan.given, start)], start)
        return State(table, clause, start.copy(), clause.goals, start)

    def _plan(self, clause: DirectedClause, mode: tuple[bool, ...]) -> Plan | None:
        if clause.rule.exceptions and self._guards.may_prune(clause):
            return None
        spellings, goals = self._spellings, clause.goals
        if (
            len(goals) > 1
            and any(map(spellings.calculates, goals))
            and any(map(spellings.may_give_decimal, goals))
        ):
            return None
        plan = plan_for(clause, mode, self.base)
        for facts in (step.facts for step in plan.steps if step.facts) if plan else ():
            self._has_decimals = self._has_decimals or facts.has_decimals
            self._largest_term = max(self._largest_term, facts.largest)
        return plan

    def wait(self, batch: Batch, call: Literal) -> None:
        self.budget.spend(2)
        table = self._tables.get(call) or self._open(call)
        if not table.is_plain:
            for state in self._one_by_one(batch):
                self._wait(*state)
            return
        table.joining.append(batch)
        if table.cut:
            mark_cut(batch.table, table.cut)
        if table.delivered:
            joins.join(batch, table.answers[: table.delivered], table.delivered, self)

    def _deliver(self, table: Table) -> None:
        # Those that start to wait meanwhile are given these answers when they do.
        fresh, table.delivered = table.answers[table.delivered :], len(table.answers)
        waiting, joining = table.waiting.copy(), table.joining.copy()
        for state, goal in waiting:
            for answer in fresh:
                self._resume(state, goal, answer, table.general)
        for batch in joining:
            joins.join(batch, fresh, len(fresh), self)


def _mode(call: Literal) -> tuple[bool, ...] | None:
    """Which arguments are known, if each is plain or a variable of its own."""
    mode = tuple(map(is_plain, call.args))
    others = {arg for arg in call.args if isinstance(arg, Variable)}
    return mode if sum(mode) + len(others) == len(mode) else None


def _order_for(goal: Literal) -> tuple[int, ...] | None:
    """ProbLog's built-ins are run as ProbLog runs them, also when they are asked alone."""
    return () if goal.predicate in RELATIONS and is_problog(goal.predicate) else None
