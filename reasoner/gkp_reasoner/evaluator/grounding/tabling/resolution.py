"""Solving a clause by unification, one premise and one answer at a time.

This is the resolution step of OLDT (Tamaki and Sato, 1986), for open terms and arithmetic. A test waits
until its variables are bound, as in the coroutining of MU-Prolog (Naish, 1986).
"""

from __future__ import annotations

from collections.abc import Sequence

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.built_ins.registry import NoValue
from gkp_grammar.formatting.printer import explain, spell_literal
from gkp_grammar.statements import Literal, StatementId, is_helper
from gkp_grammar.terms import Compound, Variable, is_ground, variables_in
from gkp_reasoner.arithmetic import decide, is_built_in, is_ready, solutions, surprise
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.program import Cut
from gkp_reasoner.evaluator.grounding.tabling.agenda import Agenda
from gkp_reasoner.evaluator.grounding.tabling.decimals import (
    has_number,
    has_whole_decimal,
    joined,
    prefer_decimals,
    spelling,
)
from gkp_reasoner.evaluator.grounding.tabling.goal_order import Readiness, choose_goal
from gkp_reasoner.evaluator.grounding.tabling.guards import Guards
from gkp_reasoner.evaluator.grounding.tabling.left_to_right import (
    CallPatterns,
    keep_exceptions,
    with_nameless_values,
)
from gkp_reasoner.evaluator.grounding.tabling.recording import RANGED
from gkp_reasoner.evaluator.grounding.tabling.table import (
    State,
    Table,
    canonical,
    mark_cut,
    same_call,
)
from gkp_reasoner.evaluator.grounding.tabling.term_builders import builds_blindly
from gkp_reasoner.knowledge.base import EQUALITY, KnowledgeBase, signature
from gkp_reasoner.knowledge.directed_clauses import DirectedClause, terms_of
from gkp_reasoner.knowledge.facts import Args, is_plain
from gkp_reasoner.knowledge.meta_calls import lacks_its_goal
from gkp_reasoner.knowledge.unification import (
    Bindings,
    instantiate,
    is_open_operation,
    replace,
    substitute,
    unify,
)
from gkp_reasoner.report import Limit


class Resolution(Agenda):
    def __init__(
        self,
        base: KnowledgeBase,
        goals: Sequence[Literal],
        budget: Budget,
        footprint: Footprint,
        level: int,
        guards: Guards,
    ) -> None:
        super().__init__(base, goals, budget, footprint, level)
        self.guards, self._patterns = guards, CallPatterns()

    def _advance(self, state: State) -> None:
        table, clause, bindings, goals, start, postponed, *_ = state
        if clause.rule.order is not None:
            self._advance_in_order(state)
            return
        if postponed:
            retried = tuple(goal for goal in postponed if not same_call(instantiate(goal, bindings), goal))
            goals, postponed = goals + retried, tuple(goal for goal in postponed if goal not in retried)
        if not clause.variables and not self._has_decimals:
            goals = tuple(goal for goal in goals if goal not in self._applications)
        while goals:
            self.budget.spend(1 + len(goals) // 16)
            if clause.rule.exceptions and self.guards.stop(clause, bindings, 0):
                return
            position, goal, readiness = choose_goal(goals, bindings, self.base)
            written, rest = goals[position], goals[:position] + goals[position + 1 :]
            state = State(table, clause, bindings, rest, start, postponed, written)
            if rest and any(type(arg) is not str and type(arg) is not Variable for arg in goal.args):
                self._look_ahead(state, written)
            if clause.calculates and readiness is not Readiness.WAITING and is_built_in(goal):
                self._note_surprise(clause, bindings)
            if readiness is Readiness.FALSE:
                return
            if readiness is not Readiness.WAITING and goal.predicate in RELATIONS:
                self._solve_relation(state, goal)
                return
            if readiness is Readiness.WAITING:
                self._stall(state._replace(goals=goals))
                if (
                    any(map(is_open_operation, goal.args))
                    or signature(goal) == EQUALITY
                    or goal.predicate in RELATIONS
                    or lacks_its_goal(goal)
                ):
                    return
            if readiness is Readiness.UNIFY and not unify(goal.args[:1], goal.args[1:], bindings):
                return
            if readiness in (Readiness.UNIFY, Readiness.TRUE):
                if self._has_decimals and self._equates_with_decimal(state, written):
                    return
                if postponed and readiness is Readiness.UNIFY:
                    self._agenda.append(state)
                    return
            elif goal not in self._applications or (self._has_decimals and has_number(goal.args)):
                self._wait(state, goal)
                return
            goals = rest
        state = State(table, clause, bindings, (), start, postponed)
        if postponed:
            self._stall(state)
        elif not (clause.rule.exceptions and self.guards.stop(clause, bindings, None)):
            self._conclude(state)

    def _advance_in_order(self, state: State) -> None:
        """One step of a ProbLog rule."""
        table, clause, bindings, goals, *_ = state
        rule, unbound = clause.rule, []
        solved = len(clause.goals) - len(goals)
        if rule.exceptions:
            unbound = keep_exceptions(rule, solved, bindings)
        goal = self.base.normal(instantiate(goals[0], bindings)) if goals else None
        waits = goal is not None and (
            not is_ready(goal) if goal.predicate in RELATIONS else lacks_its_goal(goal)
        )
        if goal and waits and goal.predicate in RELATIONS and RELATIONS[goal.predicate].inspects:
            waits, unbound = False, [*unbound, *variables_in(goal.args)]
        if unbound and not set(unbound).isdisjoint(variables_in(substitute(table.call.args, bindings))):
            self._note_pattern(table, clause.statement, dependent=True)
        if rule.exceptions and self.guards.stop(clause, bindings, solved if goals else None):
            return
        if goal is None:
            if rule.confidence < 1 and not all(map(is_ground, substitute(clause.variables, bindings))):
                free = next(
                    each for each in clause.variables if not is_ground(substitute([each], bindings)[0])
                )
                raise NoValue(
                    free, "has no value, and ProbLog needs one for each variable of an uncertain statement"
                )
            self._conclude(state)
            return
        if waits:
            free = next(
                each
                for each in variables_in(goals[0].args)[::-1]
                if not is_ground(substitute([each], bindings)[0])
            )
            raise NoValue(free, f"has no value when `{spell_literal(goals[0])[:200]}` is reached")
        state = state._replace(goals=goals[1:], asked=goals[0])
        (self._solve_relation if goal.predicate in RELATIONS else self._wait)(state, goal)

    def _solve_relation(self, state: State, goal: Literal) -> None:
        is_test = all(map(is_ground, goal.args))
        # A list that is built from numbers alone is as good as a written one.
        is_fresh = not any(isinstance(arg, Compound) for arg in goal.args)
        for solution in solutions(goal):
            made = [term for term, arg in zip(solution, goal.args, strict=True) if term is not arg]
            self.budget.spend(sum(term.size for term in made if isinstance(term, Compound)) // 16)
            self._has_decimals = self._has_decimals or any(map(has_whole_decimal, made))
            if is_fresh:
                self.allow_terms_of([goal._replace(args=solution)])
            waiting = len(self._agenda)
            self._resume(state, goal, solution, False)
            if is_test and len(self._agenda) > waiting:
                break

    def _wait(self, state: State, goal: Literal) -> None:
        call = goal
        if self._oversized(goal.args):
            # A more general call often has few answers, where the ever larger calls never end.
            kept = (
                Variable(f"?big{at}") if self._oversized([arg]) else arg for at, arg in enumerate(goal.args)
            )
            call = goal._replace(args=tuple(kept))
        call = Literal(call.positive, call.predicate, canonical(call.args))
        table = self._tables.get(self._key(call)) or self._open(call, state.table)
        table.waiting.append((state, goal))
        if table.cut:
            mark_cut(state.table, table.cut)
        if table.stuck:
            self._postpone(state, goal)
        for answer in table.answers[: table.delivered]:
            self._resume(state, goal, answer, table.general)

    def _resume(self, state: State, goal: Literal, answer: Args, general: bool) -> None:
        self.budget.spend()
        bindings = state.bindings.copy()
        if general:
            self.budget.spend(sum(term.size for term in answer if isinstance(term, Compound)) // 4)
            apart = {old: Variable(f"{old.name}.{len(bindings)}") for old in variables_in(answer)}
            answer = replace(answer, apart)
        if not unify(answer, goal.args, bindings):
            return
        if self._has_decimals and any(map(has_whole_decimal, answer)):
            prefer_decimals(goal.args, answer, bindings)
            if self._starts_again(state, bindings, answer):
                return
        if not state.looks_ahead:
            self._agenda.append(State(state.table, state.clause, bindings, *state[3:6]))

    def _postpone(self, state: State, goal: Literal) -> None:
        if state.clause.rule.order is not None:  # nothing to its right can help a call in ProbLog
            mark_cut(state.table, Cut(Limit.ARITHMETIC, state.clause.statement))
        elif not state.looks_ahead:
            self._agenda.append(
                state._replace(bindings=state.bindings.copy(), postponed=(*state.postponed, goal))
            )

    def _stall(self, state: State) -> None:
        """Only tests on unknown values are left."""
        table, clause, bindings, goals, _, postponed, *_ = state
        cause = Cut(Limit.ARITHMETIC, clause.statement)
        if not all(map(is_ground, substitute(table.call.args, bindings))):
            if not table.stuck:
                table.stuck = cause
                self._needs_unification(table)
                for waiting, goal in table.waiting:
                    self._postpone(waiting, goal)
            return
        left = {instantiate(goal, bindings) for goal in (*goals, *postponed)}
        unknown = variables_in(arg for goal in left for arg in goal.args)
        solved = (instantiate(goal, bindings) for goal in clause.goals if not is_built_in(goal))
        open_in_premises = variables_in(arg for goal in solved if goal not in left for arg in goal.args)
        variable = next((variable for variable in open_in_premises if variable in unknown), None)
        if variable is None:
            mark_cut(table, cause)
            return
        for constant in self.named_constants():
            self.budget.spend()
            self._agenda.append(state._replace(bindings={**bindings, variable: constant, RANGED: 1}))

    def _conclude(self, state: State) -> None:
        table, clause, bindings = state[:3]
        if clause.calculates:
            self._note_surprise(clause, bindings)
        answer = substitute(table.call.args, bindings)
        if self._has_decimals:
            answer = tuple(map(joined, answer, substitute(clause.pattern, bindings)))
        if congruence := self.base.congruence:
            answer = tuple(map(congruence.normal, answer))
        if self._oversized(answer):
            mark_cut(table, Cut(Limit.DEPTH, clause.statement))
            return
        if not all(map(is_ground, answer)):
            table.general = True
            answer = canonical(answer)
        elif self.records(table.call):
            conclusion = self.base.normal(Literal(table.call.positive, table.call.predicate, answer))
            self._record(table, clause, conclusion, bindings)
        if (spelled := spelling(answer) if self._has_decimals else answer) not in table.spelled:
            table.spelled.add(spelled)
            if table.is_plain and not all(map(is_plain, answer)):
                self._needs_unification(table)
            self._append(table, [answer])

    def _look_ahead(self, state: State, written: Literal) -> None:
        for other in self._spellings.at_stake(written, state.goals, state.bindings):
            goal = instantiate(other, state.bindings)
            if is_built_in(goal):
                if decide(goal):
                    self._equates_with_decimal(state, other)
            elif self._spellings.may_give_decimal(goal) and not builds_blindly(goal, self.base):
                self._wait(
                    state._replace(bindings=state.bindings.copy(), asked=other, looks_ahead=True), goal
                )

    def _equates_with_decimal(self, state: State, written: Literal) -> bool:
        """Whether an equation that holds makes a whole number a decimal, so the clause starts again."""
        if signature(written) != EQUALITY:
            return False
        value = joined(*substitute(written.args, state.bindings))
        return self._starts_again(state._replace(asked=written), state.bindings.copy(), (value, value))

    def _starts_again(self, state: State, bindings: Bindings, answer: Args) -> bool:
        """The new attempt keeps the values of the premise that gave the decimal, and finds the rest anew."""
        assert state.asked
        if not prefer_decimals(state.asked.args, answer, bindings):
            return False
        variables, start = variables_in(state.asked.args), state.start.copy()
        settled = [
            pair
            for pair in zip(variables, substitute(variables, bindings), strict=True)
            if is_ground(pair[1])
        ]
        names, values = zip(*settled, strict=True) if settled else ((), ())
        unify(names, values, start)
        prefer_decimals(names, values, start)
        if spelling(substitute(variables, start)) == spelling(substitute(variables, state.start)):
            return False
        self._agenda.append(State(state.table, state.clause, start.copy(), state.clause.goals, start))
        return True

    def _note_surprise(self, clause: DirectedClause, bindings: Bindings) -> None:
        if clause.statement is not None and clause.statement not in self.surprises:
            congruence = self.base.congruence
            if found := surprise(terms_of(clause.rule), bindings, congruence.normal if congruence else None):
                self.surprises[clause.statement] = found

    def _note_pattern(self, table: Table, statement: StatementId | None, *, dependent: bool) -> None:
        for call, error in self._patterns.note(table.call, statement, dependent=dependent):
            self.budget.spend()
            mark_cut(self._tables[self._key(call)], error)

    def _note_error(self, state: State, failure: NoValue) -> None:
        head = state.clause.conclusion
        where = ""
        if head.args and state.clause.statement is not None and not is_helper(head.predicate):
            values = with_nameless_values(substitute(state.clause.pattern, state.bindings))
            where = f" It is needed for `{spell_literal(head._replace(args=values))[:200]}`."
        mark_cut(state.table, Cut(Limit.ERROR, state.clause.statement, explain(failure) + where))
