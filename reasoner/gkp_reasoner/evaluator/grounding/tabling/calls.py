"""What is done for a new call, and for the rows that wait on one.

A call takes its answers from a more general table, or else from its facts and its rules. A rule is compiled
to joins if it can be, and is otherwise resolved (Tamaki and Sato, 1986).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import attrgetter

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.built_ins.registry import is_problog
from gkp_grammar.statements import EQUALS, Literal, Rule, StatementId
from gkp_grammar.terms import Variable
from gkp_reasoner.arithmetic import decide
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.program import Application
from gkp_reasoner.evaluator.grounding.tabling.decimals import (
    prefer_decimals,
)
from gkp_reasoner.evaluator.grounding.tabling.guards import Guards
from gkp_reasoner.evaluator.grounding.tabling.planner import Planner
from gkp_reasoner.evaluator.grounding.tabling.plans import Step
from gkp_reasoner.evaluator.grounding.tabling.resolution import Resolution
from gkp_reasoner.evaluator.grounding.tabling.subsumption import Subsumption
from gkp_reasoner.evaluator.grounding.tabling.table import (
    Mode,
    Narrower,
    Rows,
    State,
    Table,
    columns_of,
    mark_cut,
)
from gkp_reasoner.knowledge.base import EQUALITY, KnowledgeBase, signature
from gkp_reasoner.knowledge.directed_clauses import DirectedClause, compile_rule, is_simple
from gkp_reasoner.knowledge.facts import Args, Facts, Index
from gkp_reasoner.knowledge.unification import (
    Bindings,
    unify,
)

# Past so many calls, the rules of a call may have to wait.
_LARGE_SEARCH = 100
_DISTANCE = attrgetter("distance")
_REFLEXIVITY = compile_rule(None, Rule((Literal(True, EQUALS, (Variable("X"), Variable("X"))),)))[:1]


class Calls(Resolution):
    def __init__(
        self,
        base: KnowledgeBase,
        goals: Sequence[Literal],
        budget: Budget,
        footprint: Footprint,
        level: int,
        guards: Guards,
    ) -> None:
        super().__init__(base, goals, budget, footprint, level, guards)
        self._planner = Planner(base, guards, self._spellings, self._admit)
        self._subsumption = Subsumption(base, self._tables, self._planner.always_ends)
        self._derivable: set[Literal] = set()
        self._joins = not guards.certain and not base.congruence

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
            clauses = compile_rule(None, Rule((call,), (call,), order=order_for(call)))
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


def order_for(goal: Literal) -> tuple[int, ...] | None:
    """ProbLog's built-ins are run as ProbLog runs them, also when they are asked alone."""
    return () if goal.predicate in RELATIONS and is_problog(goal.predicate) else None
