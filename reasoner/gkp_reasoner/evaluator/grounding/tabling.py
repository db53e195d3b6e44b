"""Query-driven grounding: which literals can be derived, and by which instances of which statements.

Each distinct call has a table of answers. A clause that needs a premise waits on that premise's
table and goes on once for each answer, so left recursion ends and nothing is derived twice. The
agenda is a queue: when a limit cuts an infinite search, the shallow answers are the ones found.
Opposition plays no part here, and exceptions only where they are certain: see guards.py.

The method is OLDT resolution (Tamaki and Sato, 1986). As far as its premises are plain, a clause is solved
for a whole set of rows at a time: see plans.py and joins.py.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import filterfalse, product

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.built_ins.registry import NoValue, is_problog
from gkp_grammar.formatting.printer import explain, spell_literal
from gkp_grammar.statements import EQUALS, Literal, Rule, StatementId, is_helper
from gkp_grammar.terms import Compound, Term, Variable, is_ground, variables_in
from gkp_reasoner.arithmetic import decide, is_built_in, is_ready, solutions, surprise
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding import joins
from gkp_reasoner.evaluator.grounding.certainty import Certainty
from gkp_reasoner.evaluator.grounding.decimals import (
    Spellings,
    has_number,
    has_whole_decimal,
    joined,
    prefer_decimals,
    spelling,
)
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.goal_order import Readiness, choose_goal
from gkp_reasoner.evaluator.grounding.guards import MAX_LEVELS, Guards
from gkp_reasoner.evaluator.grounding.left_to_right import (
    CallPatterns,
    keep_exceptions,
    kept_exceptions,
    with_nameless_values,
)
from gkp_reasoner.evaluator.grounding.plans import Plan, Rows, plan_for
from gkp_reasoner.evaluator.grounding.program import ActivationEvent, Application, Cut
from gkp_reasoner.evaluator.grounding.table import (
    Batch,
    Delivery,
    State,
    Table,
    canonical,
    mark_cut,
    same_call,
)
from gkp_reasoner.evaluator.grounding.term_builders import builds_blindly
from gkp_reasoner.knowledge.base import EQUALITY, KnowledgeBase, constants_in, signature
from gkp_reasoner.knowledge.directed_clauses import INTERNAL, DirectedClause, compile_rule, terms_of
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

MAX_ANSWERS = 10_000
# A derived term may have this many symbols, plus four for each in the largest written term.
TERM_GROWTH = 256
MAX_OPEN_INSTANCES = 20_000
# Past this many applications, those of certain predicates are not kept, and so have no proofs to show.
MOST_KEPT = 3_000
# Stands for an individual when the statements name none.
_SOMEONE = "$someone"
# Bound in a search state once a variable has been given a named constant for want of a binding.
_RANGED = Variable("?ranged")
_REFLEXIVITY = compile_rule(None, Rule((Literal(True, EQUALS, (Variable("X"), Variable("X"))),)))[:1]
_CERTAIN = Rule(())
_QUERY = INTERNAL + "query"


class Tables:
    def __init__(
        self,
        base: KnowledgeBase,
        goals: Sequence[Literal],
        budget: Budget,
        above: Tables | None = None,
        certain: bool = False,
    ) -> None:
        """Tables with others `above` them only tell those whether an exception holds."""
        self.budget = budget
        self.footprint: Footprint = above.footprint if above else Footprint(base.functions)
        self.most_answers: float = MAX_ANSWERS
        self.most_kept: float = float("inf")
        self._kept = 0
        self._certainty = Certainty(base, self.footprint)
        self._plans: dict[tuple[int, tuple[bool, ...]], tuple[DirectedClause, Plan | None]] = {}
        self.was_cut = False  # by a budget, so that more time could have added to some table
        self.surprises: dict[StatementId, str] = {}  # the first in the arithmetic of each statement
        self._level: int = above._level + 1 if above else 0
        self._levels: dict[tuple[int, bool], Tables] = above._levels if above else {}
        self._guards = Guards(base, self.footprint, self._holds, certain)
        self._patterns = CallPatterns()
        self._applications: dict[Literal, dict[ActivationEvent, Application]] = {}
        self.base = base
        self._query = goals
        self._tables: dict[Hashable, Table] = {}
        self._first_found_in: dict[Literal, Table] = {}
        self._agenda: deque[Table | State | Batch | Delivery] = deque()
        self._constants: tuple[Term, ...] = ()
        self._largest_term = 0
        self._spellings = Spellings(base, self.footprint)
        self._has_decimals = False  # until one is met, there is one way to spell each number
        self._equations: dict[Literal, Application] = {}  # the merged ones that were used, as written
        self.allow_terms_of(goals)

    def allow_terms_of(self, literals: Iterable[Literal]) -> None:
        args = [arg for literal in literals for arg in literal.args]
        sizes = (arg.size for arg in args if isinstance(arg, Compound))
        self._largest_term = max(self._largest_term, max(sizes, default=0))
        self._has_decimals = self._has_decimals or any(map(has_whole_decimal, args))

    def applications(self, literal: Literal) -> list[Application]:
        """Those that conclude a ground literal in normal form. Settle it first."""
        if self.is_merged_equation(literal):
            return [self._equations[literal]] if literal.positive else []
        if facts := self.base.facts(literal):
            rules = self.base.rules
            self._has_decimals = self._has_decimals or facts.has_decimals
            return [Application(each, rules[each], (), literal, ()) for each in facts.stating(literal.args)]
        if self.is_folded(literal) and (table := self._tables.get(self._key(literal))):
            return [folded(literal)] if table.answers else []
        found = self._applications.get(literal, {})
        if self.depends_on_spelling(literal) and (table := self._tables.get(self._key(literal))):
            return [each for event, each in found.items() if event in table.events]
        return list(found.values())

    def is_folded(self, literal: Literal) -> bool:
        """Whether the literal is certain if it can be derived, and its applications are no longer kept."""
        return self.folds and not is_built_in(literal) and self._certainty.holds_for(signature(literal))

    def count_answers(self, answers: int) -> None:
        """Each would need an application of its own."""
        self._kept = max(self._kept, answers)

    @property
    def folds(self) -> bool:
        return self._kept > self.most_kept

    def distinct(self, literals: Iterable[Literal]) -> tuple[Literal, ...]:
        return tuple({self._key(literal): literal for literal in literals}.values())

    def is_merged_equation(self, literal: Literal) -> bool:
        return bool(self._equations) and literal.atom in self._equations

    def depends_on_spelling(self, literal: Literal) -> bool:
        return self._has_decimals and has_number(literal.args) and self._spellings.calculates(literal)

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

    def named_constants(self) -> tuple[Term, ...]:
        if not self._constants:
            self.footprint.everything = True
            named = dict.fromkeys((*self.base.constants(), *constants_in(map(self.base.normal, self._query))))
            self._constants = tuple(named) or (_SOMEONE,)
        return self._constants

    def over_constants(self, variables: Sequence[Variable]) -> tuple[Iterator[Bindings], bool]:
        """The ways to give the variables named constants, and whether these are all the ways."""
        constants = self.named_constants()
        if len(variables) > 1 and len(constants) ** len(variables) > MAX_OPEN_INSTANCES:
            return iter([dict.fromkeys(variables, constants[0])]), False
        choices = product(constants, repeat=len(variables))
        return (dict(zip(variables, choice, strict=True)) for choice in choices), True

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

    def _note_error(self, state: State, failure: NoValue) -> None:
        head = state.clause.conclusion
        where = ""
        if head.args and state.clause.statement is not None and not is_helper(head.predicate):
            values = with_nameless_values(substitute(state.clause.pattern, state.bindings))
            where = f" It is needed for `{spell_literal(head._replace(args=values))[:200]}`."
        mark_cut(state.table, Cut(Limit.ERROR, state.clause.statement, explain(failure) + where))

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

    def _key(self, call: Literal) -> Hashable:
        if self._has_decimals and any(map(has_whole_decimal, call.args)):
            return call, spelling(call.args)
        return call

    def _open(self, call: Literal) -> Table:
        table = self._tables[self._key(call)] = Table(call)
        self.footprint.record(call, ground=all(map(is_ground, call.args)))
        self._agenda.append(table)
        return table

    def _note_pattern(self, table: Table, statement: StatementId | None, *, dependent: bool) -> None:
        for call, error in self._patterns.note(table.call, statement, dependent=dependent):
            self.budget.spend()
            mark_cut(self._tables[self._key(call)], error)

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

    def resume(self, state: State) -> None:
        self.budget.spend()
        self._agenda.append(state)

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

    def _one_by_one(self, batch: Batch) -> Iterator[tuple[State, Literal]]:
        step = batch.plan.steps[batch.at]
        for state in joins.states_of(batch, step.variables, step.rest):
            self.budget.spend()
            yield state._replace(asked=step.goal), instantiate(step.goal, state.bindings)

    def _needs_unification(self, table: Table) -> None:
        """From now on, each row that waits on the table meets each answer on its own."""
        table.is_plain = False
        table.waiting += [each for batch in table.joining for each in self._one_by_one(batch)]
        table.joining = []

    def _deliver(self, table: Table) -> None:
        # Those that start to wait meanwhile are given these answers when they do.
        fresh, table.delivered = table.answers[table.delivered :], len(table.answers)
        waiting, joining = table.waiting.copy(), table.joining.copy()
        for state, goal in waiting:
            for answer in fresh:
                self._resume(state, goal, answer, table.general)
        for batch in joining:
            joins.join(batch, fresh, len(fresh), self)

    def records(self, table: Table) -> bool:
        call = table.call
        return not (self._level or call.predicate.startswith(INTERNAL) or self.is_folded(call))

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

    def _meet_again(
        self, known: Application, values: Args, premises: Iterable[Literal], ranged: bool
    ) -> None:
        """One instance can be reached in several ways, and with its numbers spelled in several."""
        known.open_premise = known.open_premise and ranged
        if self._has_decimals and spelling(values) != spelling(known.values):
            known.values = tuple(map(joined, known.values, values))
            known.premises = self.distinct((*known.premises, *premises))

    def add_answers(self, table: Table, answers: Rows) -> None:
        """Plain ones."""
        if fresh := list(dict.fromkeys(filterfalse(table.spelled.__contains__, answers))):
            table.spelled.update(fresh)
            self._append(table, fresh)
            self.budget.spend(len(fresh) // 6)

    def _append(self, table: Table, answers: Rows) -> None:
        is_due = table.delivered < len(table.answers)
        table.answers += answers
        if not (is_due or table.waiting or table.joining):
            table.delivered = len(table.answers)
        elif not is_due:
            self._agenda.append(Delivery(table))

    def _advance(self, state: State) -> None:
        table, clause, bindings, goals, start, postponed, *_ = state
        if clause.rule.order is not None:
            self._advance_in_order(state)
            return
        if postponed:
            retried = tuple(goal for goal in postponed if not same_call(instantiate(goal, bindings), goal))
            goals, postponed = goals + retried, tuple(goal for goal in postponed if goal not in retried)
        while goals:
            self.budget.spend(1 + len(goals) // 16)
            if clause.rule.exceptions and self._guards.stop(clause, bindings, 0):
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
        elif not (clause.rule.exceptions and self._guards.stop(clause, bindings, None)):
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
        if rule.exceptions and self._guards.stop(clause, bindings, solved if goals else None):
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

    def _note_surprise(self, clause: DirectedClause, bindings: Bindings) -> None:
        if clause.statement is not None and clause.statement not in self.surprises:
            congruence = self.base.congruence
            if found := surprise(terms_of(clause.rule), bindings, congruence.normal if congruence else None):
                self.surprises[clause.statement] = found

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

    def _wait(self, state: State, goal: Literal) -> None:
        call = goal
        if self._oversized(goal.args):
            # A more general call often has few answers, where the ever larger calls never end.
            kept = (
                Variable(f"?big{at}") if self._oversized([arg]) else arg for at, arg in enumerate(goal.args)
            )
            call = goal._replace(args=tuple(kept))
        call = Literal(call.positive, call.predicate, canonical(call.args))
        table = self._tables.get(self._key(call)) or self._open(call)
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
            self._agenda.append(state._replace(bindings={**bindings, variable: constant, _RANGED: 1}))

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
        elif self.records(table):
            conclusion = self.base.normal(Literal(table.call.positive, table.call.predicate, answer))
            self._record(table, clause, conclusion, bindings)
        if (spelled := spelling(answer) if self._has_decimals else answer) not in table.spelled:
            table.spelled.add(spelled)
            if table.is_plain and not all(map(is_plain, answer)):
                self._needs_unification(table)
            self._append(table, [answer])

    def _record(self, table: Table, clause: DirectedClause, conclusion: Literal, bindings: Bindings) -> None:
        values = substitute(clause.variables, bindings)
        instances: Iterable[Args] = (values,)
        ranged = _RANGED in bindings
        rule = clause.rule
        exceptions = rule.exceptions if rule.order is None else kept_exceptions(rule, bindings)
        if rule.order is not None:
            instances = (with_nameless_values(values),)
        elif not all(map(is_ground, values)):
            choices, whole = self.over_constants(variables_in(values))
            instances, ranged = (substitute(values, choice) for choice in choices), True
            if not whole:
                mark_cut(table, Cut(Limit.SIZE, clause.statement))
        if conclusion.predicate != EQUALS:  # a call finds an equation with only one of its sides first
            self._first_found_in.setdefault(conclusion, table)
        base, known = self.base, self._applications.setdefault(conclusion, {})
        for instance in instances:
            if base.congruence:
                instance = tuple(map(base.congruence.normal, instance))
            event = (clause.statement, instance)
            table.events.add(event)
            chosen = dict(zip(clause.variables, instance, strict=True))
            premises = (base.normal(instantiate(premise, chosen)) for premise in clause.premises)
            needed = (each for each in premises if not (each.predicate in RELATIONS or decide(each)))
            if event in known:
                self._meet_again(known[event], instance, needed, ranged)
            else:
                equations = map(self.equation, base.equations_behind(*event)) if base.congruence else ()
                known[event] = Application(
                    clause.statement,
                    rule,
                    instance,
                    conclusion,
                    (*self.distinct(needed), *equations),
                    ranged,
                    exceptions=exceptions,
                )
                self._kept += 1
            self.budget.spend()

    def equation(self, statement: StatementId) -> Literal:
        """A merged equation as a certain fact, for proofs to show."""
        assert self.base.congruence
        literal = self.base.congruence.equations[statement]
        self._equations.setdefault(literal, Application(statement, Rule((literal,)), (), literal, ()))
        return literal

    def _oversized(self, args: Iterable[Term]) -> bool:
        for arg in args:
            if isinstance(arg, Compound) and arg.size > TERM_GROWTH + 4 * self._largest_term:
                return True
        return False


def folded(literal: Literal) -> Application:
    return Application(None, _CERTAIN, (), literal, (), is_folded=True)


def _mode(call: Literal) -> tuple[bool, ...] | None:
    """Which arguments are known, if each is plain or a variable of its own."""
    mode = tuple(map(is_plain, call.args))
    others = {arg for arg in call.args if isinstance(arg, Variable)}
    return mode if sum(mode) + len(others) == len(mode) else None


def _order_for(goal: Literal) -> tuple[int, ...] | None:
    """ProbLog's built-ins are run as ProbLog runs them, also when they are asked alone."""
    return () if goal.predicate in RELATIONS and is_problog(goal.predicate) else None
