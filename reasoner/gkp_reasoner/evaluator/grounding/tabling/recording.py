"""What a search keeps: the applications that conclude each ground literal.

An application is one ground instance of a statement, counted once however it is reached (the event
identity of the paper's section 6.1).
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product

from gkp_grammar.built_ins import RELATIONS
from gkp_grammar.statements import EQUALS, Literal, Rule, StatementId
from gkp_grammar.terms import Compound, Term, Variable, is_ground, variables_in
from gkp_reasoner.arithmetic import decide, is_built_in
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.grounding.certainty import Certainty
from gkp_reasoner.evaluator.grounding.footprint import Footprint
from gkp_reasoner.evaluator.grounding.program import ActivationEvent, Application, Cut
from gkp_reasoner.evaluator.grounding.tabling.decimals import (
    Spellings,
    has_number,
    has_whole_decimal,
    joined,
    spelling,
)
from gkp_reasoner.evaluator.grounding.tabling.left_to_right import (
    kept_exceptions,
    with_nameless_values,
)
from gkp_reasoner.evaluator.grounding.tabling.table import (
    Table,
    mark_cut,
)
from gkp_reasoner.knowledge.base import KnowledgeBase, constants_in, is_unit, signature
from gkp_reasoner.knowledge.directed_clauses import INTERNAL, DirectedClause
from gkp_reasoner.knowledge.facts import Args
from gkp_reasoner.knowledge.unification import (
    Bindings,
    instantiate,
    substitute,
)
from gkp_reasoner.report import Limit

# A derived term may have this many symbols, plus four for each in the largest written term.
TERM_GROWTH = 256
MAX_OPEN_INSTANCES = 20_000
# Past this many applications, those of certain predicates are not kept, and so have no proofs to show.
MOST_KEPT = 3_000
# Bound in a search state once a variable has been given a named constant for want of a binding.
RANGED = Variable("?ranged")
# Stands for an individual when the statements name none.
_SOMEONE = "$someone"
_CERTAIN = Rule(())


class Recording:
    _certainty: Certainty

    def __init__(
        self, base: KnowledgeBase, goals: Sequence[Literal], budget: Budget, footprint: Footprint, level: int
    ) -> None:
        self.base, self.budget, self.footprint = base, budget, footprint
        self.most_kept, self.has_folded = float("inf"), False
        self._query, self._level = goals, level
        self._tables: dict[Hashable, Table] = {}
        self._applications: dict[Literal, dict[ActivationEvent, Application]] = {}
        self._first_found_in: dict[Literal, Table] = {}
        self._equations: dict[Literal, Application] = {}  # the merged ones that were used, as written
        self.recorded = self._kept = self._largest_term = 0
        self.surprises: dict[StatementId, str] = {}  # the first in the arithmetic of each statement
        self._constants: tuple[Term, ...] = ()
        self._spellings = Spellings(base, footprint)
        self._has_decimals = False  # until one is met, there is one way to spell each number
        self.allow_terms_of(goals)

    def allow_terms_of(self, literals: Iterable[Literal]) -> None:
        args = [arg for literal in literals for arg in literal.args]
        sizes = (arg.size for arg in args if isinstance(arg, Compound))
        self._largest_term = max(self._largest_term, max(sizes, default=0))
        self._has_decimals = self._has_decimals or any(map(has_whole_decimal, args))

    def applications(self, literal: Literal) -> list[Application]:
        """Those that conclude a ground literal in normal form. Settle it first."""
        if self._equations and self.is_merged_equation(literal):
            return [self._equations[literal]] if literal.positive else []
        stated: list[Application] = []
        if facts := self.base.facts_among(literal):
            rules = self.base.rules
            self._has_decimals = self._has_decimals or facts.has_decimals
            stated = [Application(each, rules[each], (), literal, ()) for each in facts.stating(literal.args)]
        if not stated and (table := self._tables.get(self._key(literal))) and self.is_folded(literal):
            return [folded(literal)] if table.answers else []
        if not (found := self._applications.get(literal)):
            return stated
        if not facts and not self._has_decimals:
            return [*found.values()]
        if self.depends_on_spelling(literal) and (table := self._tables.get(self._key(literal))):
            own = set(table.events)
            found = {event: each for event, each in found.items() if event in own}
        # A call that needs unification reads the facts as clauses.
        return [*stated, *(each for each in found.values() if not (facts and is_unit(each.rule)))]

    def records(self, conclusion: Literal) -> bool:
        return not (self._level or conclusion.predicate.startswith(INTERNAL) or self.is_folded(conclusion))

    def is_folded(self, literal: Literal) -> bool:
        """Whether the literal is certain if it can be derived, and its applications are no longer kept."""
        if self._kept <= self.most_kept or not self._certainty.holds_for(signature(literal)):
            return False
        if is_built_in(literal):
            return False
        self.has_folded = True
        return True

    @property
    def folded_too_much(self) -> bool:
        """Whether some applications that were not kept may call for a flag."""
        return self.has_folded and self._certainty.was_misjudged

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

    def equation(self, statement: StatementId) -> Literal:
        """A merged equation as a certain fact, for proofs to show."""
        assert self.base.congruence
        literal = self.base.congruence.equations[statement]
        self._equations.setdefault(literal, Application(statement, Rule((literal,)), (), literal, ()))
        return literal

    def depends_on_spelling(self, literal: Literal) -> bool:
        return self._has_decimals and has_number(literal.args) and self._spellings.calculates(literal)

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

    def _key(self, call: Literal) -> Hashable:
        if self._has_decimals and any(map(has_whole_decimal, call.args)):
            return call, spelling(call.args)
        return call

    def _oversized(self, args: Iterable[Term]) -> bool:
        for arg in args:
            if isinstance(arg, Compound) and arg.size > TERM_GROWTH + 4 * self._largest_term:
                return True
        return False

    def _record(self, table: Table, clause: DirectedClause, conclusion: Literal, bindings: Bindings) -> None:
        values = substitute(clause.variables, bindings)
        instances: Iterable[Args] = (values,)
        ranged = RANGED in bindings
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
            table.events.append(event)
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
                    exceptions,
                    ranged,
                )
                self._kept += 1
                known[event].number = self.recorded = self.recorded + 1
            self.budget.spend()

    def _meet_again(
        self, known: Application, values: Args, premises: Iterable[Literal], ranged: bool
    ) -> None:
        """One instance can be reached in several ways, and with its numbers spelled in several."""
        known.open_premise = known.open_premise and ranged
        if self._has_decimals and spelling(values) != spelling(known.values):
            known.values = tuple(map(joined, known.values, values))
            known.premises = self.distinct((*known.premises, *premises))


def folded(literal: Literal) -> Application:
    return Application(None, _CERTAIN, (), literal, (), is_folded=True)
