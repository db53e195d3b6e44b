"""The way in: solve some goals or settle a literal, by running the agenda until it is empty.

Each clause that matches a new call becomes a task, compiled to joins if it can be. See the package for the
method.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import attrgetter

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.built_ins.registry import NoValue, is_problog
from gkp_grammar.statements import EQUALS, Literal, Rule, StatementId
from gkp_grammar.terms import Variable
from gkp_reasoner.arithmetic import decide, is_built_in
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding.certainty import Certainty
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.program import Application, Cut
from gkp_reasoner.evaluator.grounding.tabling import joins
from gkp_reasoner.evaluator.grounding.tabling.agenda import MAX_ANSWERS
from gkp_reasoner.evaluator.grounding.tabling.decimals import (
    prefer_decimals,
)
from gkp_reasoner.evaluator.grounding.tabling.guards import MAX_LEVELS, Guards
from gkp_reasoner.evaluator.grounding.tabling.joins import Batch
from gkp_reasoner.evaluator.grounding.tabling.planner import Planner
from gkp_reasoner.evaluator.grounding.tabling.plans import Step
from gkp_reasoner.evaluator.grounding.tabling.resolution import Resolution
from gkp_reasoner.evaluator.grounding.tabling.subsumption import Subsumption
from gkp_reasoner.evaluator.grounding.tabling.table import (
    Delivery,
    Mode,
    Narrower,
    Rows,
    State,
    Table,
    canonical,
    columns_of,
    mark_cut,
)
from gkp_reasoner.knowledge.base import EQUALITY, KnowledgeBase, signature
from gkp_reasoner.knowledge.directed_clauses import INTERNAL, DirectedClause, compile_rule, is_simple
from gkp_reasoner.knowledge.facts import Args, Facts, Index, is_plain
from gkp_reasoner.knowledge.unification import (
    Bindings,
    unify,
)
from gkp_reasoner.report import Limit

# Past so many calls, the rules of a call may have to wait.
_LARGE_SEARCH = 100
_DISTANCE = attrgetter("distance")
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
        guards = Guards(base, footprint, self._hold, certain)
        guards.blocked = above.guards.blocked if above else None
        super().__init__(base, goals, budget, footprint, above._level + 1 if above else 0, guards)
        self.most_answers = MAX_ANSWERS
        self._top: Tables = above._top if above else self
        self._levels: dict[tuple[int, bool], Tables] = {}
        self._certainty, self._was_undecided = Certainty(self), False
        self._planner = Planner(base, guards, self._spellings, self._admit)
        self._subsumption = Subsumption(base, self._tables, self._planner.always_ends)
        self._tasks = 0
        self._derivable: set[Literal] = set()
        self._joins = not certain and not base.congruence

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
            rule = Rule((table.call,), tuple(goals), order=_order_for(goals[0]))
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

    def _start(self, table: Table) -> None:
        call, mode = table.call, table.mode
        facts = self.base.facts_among(call) if self._joins and mode is not None else None
        if facts and mode is not None and not table.was_put_off:
            has_rules = not self.base.facts(call)
            if mode and has_rules and (wider := self._subsumption.wider(call, mode)):
                self._narrow(self._tables.get(wider) or self._open(wider, table), table, mode)
                return
            self._add_facts(table, mode, facts, has_rules)
            if not has_rules:
                return
            if table.distance and len(self._tables) > _LARGE_SEARCH and self.records(call):
                self._backlog.add(table)
                return
        if facts and mode is not None and (plans := self._planner.plans_for(call, mode)):
            if any(plan.clause.rule.order is not None for plan in plans):
                self._note_pattern(table, None, dependent=False)
            for plan in plans:
                self._submit(plan, table)
            return
        rules = self.base.definitions[signature(call)].rules_for(call.args) if facts else None
        if rules and not self._has_decimals and not (rules := self._apply_immediate(table, rules)):
            return
        clauses: Iterable[DirectedClause] = self.base.clauses_for(call, rules)
        if signature(call) == EQUALITY:
            clauses = (*_REFLEXIVITY, *clauses)
        elif call.predicate in RELATIONS:
            clauses = compile_rule(None, Rule((call,), (call,), order=_order_for(call)))
        elif not facts and decide(call):
            clauses = (*compile_rule(None, Rule((call,))), *clauses)
        is_noted = False
        for clause in filter(self.guards.admit, clauses) if self._level else clauses:
            self.budget.spend()
            if clause.rule.order is not None and not is_noted:
                self._note_pattern(table, None, dependent=False)
                is_noted = True
            self._begin(table, clause)

    def _apply_immediate(self, table: Table, statements: Iterable[StatementId]) -> list[StatementId]:
        """Apply the ground rules whose premises are known to be derivable, and give the others."""
        call, rules, derivable = table.call, self.base.rules, self._derivable
        instances, others, is_ordered = [], [], False
        for statement in statements:
            rule = rules[statement]
            if not is_simple(rule) or not (
                derivable.issuperset(rule.body) or all(map(self._is_known, rule.body))
            ):
                others.append(statement)
            elif (head := rule.head[0]) == call or unify(call.args, head.args, {}):
                instances.append((table, Application(statement, rule, (), head, rule.body)))
                is_ordered = is_ordered or rule.order is not None
        self.budget.spend(len(instances))
        if is_ordered:
            self._note_pattern(table, None, dependent=False)
        if self.records(call):
            self.conclude_all(instances)
        else:
            self.add_answers([(table, each.conclusion.args) for _, each in instances])
        return others

    def _is_known(self, goal: Literal) -> bool:
        facts = self.base.facts_among(goal)
        if not facts or facts.has_decimals or not (goal.args in facts.stated or goal in self._applications):
            return False
        self.footprint.record(goal, ground=True)
        self._admit(facts)
        self._derivable.add(goal)
        return True

    def _begin(self, table: Table, clause: DirectedClause) -> None:
        """To solve a clause for a call."""
        if clause.largest > self._largest_term:
            self._largest_term = clause.largest
        self._has_decimals = self._has_decimals or clause.has_decimals
        mode = table.mode if clause.variables and self._joins else None
        if mode is not None and (plan := self._planner.plan(clause, mode)):
            self._submit(plan, table)
            return
        args, bindings = table.call.args, Bindings()
        if unify(args, clause.pattern, bindings):
            if self._has_decimals:
                prefer_decimals(clause.pattern, args, bindings)
                prefer_decimals(args, clause.pattern, bindings)
            if clause.goals or clause.rule.exceptions or clause.rule.order is not None:
                self._agenda.append(State(table, clause, bindings.copy(), clause.goals, bindings))
            else:
                self._conclude(State(table, clause, bindings, (), bindings))

    def _add_facts(self, table: Table, mode: Mode, facts: Facts, has_rules: bool) -> None:
        positive, predicate, args = table.call
        if not facts.stated:
            return
        self._admit(facts)
        if all(mode):
            found = [args] if args in facts.stated else []
        else:
            index = facts.index(columns_of(mode))
            found = index.rows.get(index.key(args), [])
        if found:
            self.add_answers([(table, each) for each in found])
            if has_rules and self.records(table.call):
                for each in found:
                    self._first_found_in.setdefault(Literal(positive, predicate, each), table)

    def _admit(self, facts: Facts) -> None:
        self._has_decimals = self._has_decimals or facts.has_decimals
        self._largest_term = max(self._largest_term, facts.largest)

    def _narrow(self, general: Table, table: Table, mode: Mode) -> None:
        narrower = next((each for each in general.narrower if each.mode == mode), None)
        if narrower is None:
            self.budget.spend(general.delivered // 16)
            narrower = Narrower(mode, Index(columns_of(mode), general.answers[: general.delivered]), {})
            general.narrower += (narrower,)
        key = narrower.answers.key(table.call.args)
        narrower.tables[key] = table
        if found := narrower.answers.rows.get(key):
            self._append(table, found)

    def wait(self, step: Step, callers: dict[Args, Rows]) -> None:
        positive, predicate, _ = step.goal
        for args, rows in callers.items():
            self.budget.spend(1 + len(rows) // 16)
            call = Literal(positive, predicate, args)
            table = self._tables.get(call) or self._open(call, min((row[0] for row in rows), key=_DISTANCE))
            if not table.is_plain:
                for state in self._one_by_one(step, rows):
                    self._wait(*state)
                continue
            table.joining.append((step, rows))
            if table.cut:
                for row in rows:
                    mark_cut(row[0], table.cut)
            if table.delivered:
                self._submit(step, (rows, table.answers[: table.delivered]))

    def _deliver(self, table: Table) -> None:
        # Those that start to wait meanwhile are given these answers when they do.
        fresh, table.delivered = table.answers[table.delivered :], len(table.answers)
        for step, rows in table.joining:
            self._submit(step, (rows, fresh))
        for mode, index, tables in table.narrower:
            index.add(fresh)
            for key, found in Index(columns_of(mode), fresh).rows.items():
                if key in tables:
                    self._append(tables[key], found)
        self.budget.spend((len(table.joining) + len(table.narrower) * len(fresh)) // 8)
        for state, goal in table.waiting.copy():
            for answer in fresh:
                self._resume(state, goal, answer, table.general)


def _order_for(goal: Literal) -> tuple[int, ...] | None:
    """ProbLog's built-ins are run as ProbLog runs them, also when they are asked alone."""
    return () if goal.predicate in RELATIONS and is_problog(goal.predicate) else None
