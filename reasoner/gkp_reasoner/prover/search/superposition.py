"""Saturation by ordered resolution and superposition, from the goal and the statements alike.

A clause is worked on at one negative literal if it has any, and otherwise at its greatest literals. That
ends where working back from the goal goes round in circles, and it is complete for equality.

See Bachmair and Ganzinger, "Rewrite-based equational theorem proving with selection and simplification",
1994.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

from gkp_grammar.statements import EQUALS, Literal, StatementId
from gkp_grammar.terms import Variable
from gkp_reasoner.budget import Exhausted
from gkp_reasoner.prover.calculus.clause import Clause
from gkp_reasoner.prover.calculus.index import Index
from gkp_reasoner.prover.calculus.inferences import factor, factor_equations, paramodulate, reflect, resolve
from gkp_reasoner.prover.calculus.ordering import dominates, is_greater
from gkp_reasoner.prover.calculus.trees import (
    EQUAL,
    EQUATIONS,
    Path,
    Tree,
    complement,
    depth,
    places,
    signature_of,
    spelling,
)
from gkp_reasoner.prover.search.given_clause import Search
from gkp_reasoner.prover.search.relevance import is_left_to_lemmas, relevant_statements
from gkp_reasoner.report import Limit


class Superposition(Search):
    def _inputs(self) -> Iterator[Clause | None]:
        statements, whole = relevant_statements(self._axioms, self._goals, self._budget)
        if not whole:
            self._note(Limit.SIZE, None)
        for statement in self._narrowed(statements):
            yield from self._unless_too_large(statement)

    def _unless_too_large(self, statement: StatementId) -> Iterator[Clause | None]:
        try:
            yield self._axioms.instance(statement, ())
        except Exhausted as stop:
            self._skip(stop)

    def _narrowed(self, statements: list[StatementId]) -> list[StatementId]:
        return statements

    def _is_left_to_lemmas(self, wanted: Tree) -> bool:
        return is_left_to_lemmas(self._axioms, signature_of(wanted[0]))

    def _rewrites(self) -> bool:
        return self._axioms.reach.uses_equality

    def _weight(self, clause: Clause) -> float:
        return (clause.weight + 2 * max(map(depth, clause.literals))) * (0.5 if clause.from_goal else 1)

    @cached_property
    def _eligible(self) -> Index[tuple[Clause, int]]:
        return Index()

    @cached_property
    def _subterms(self) -> Index[tuple[Clause, Path]]:
        return Index()

    @cached_property
    def _equations(self) -> Index[tuple[Clause, Path]]:
        return Index()

    def _consequences(self, given: Clause, open_literals: list[int]) -> Iterator[Iterable[Clause | None]]:
        literals, retired = given.literals, self._active.retired
        wanted = {at: complement(literals[at]) for at in open_literals}
        tabled = [at for at in wanted if self._is_left_to_lemmas(wanted[at])]
        negative = tabled or [at for at in open_literals if literals[at][0][0] == "-"]
        if negative:
            eligible = [max(negative, key=lambda at: _selectivity(literals[at]))]
        else:
            eligible = [
                at
                for at in wanted
                if not any(dominates(literals[each], literals[at]) for each in wanted if each != at)
            ]
            self._budget.spend(len(wanted) ** 2 // 2)
        for at in eligible:
            if tabled:
                lemmas = self._axioms.lemmas(wanted[at], self._budget)
                if lemmas is None:
                    self._note(Limit.SIZE, given)
                yield from (resolve(given, at, lemma, 0) for lemma in lemmas or ())
            self._eligible.add(literals[at], (given, at))
            if literals[at][0] not in EQUATIONS or not self._axioms.reach.uses_equality:
                for other, position in self._eligible.unifiable(wanted[at]):
                    if other not in retired:
                        yield resolve(given, at, other, position)
            yield reflect(given, at) if negative else factor(given, at)
            if self._axioms.reach.uses_equality:
                yield from self._superpositions(given, at)

    def _superpositions(self, given: Clause, at: int) -> Iterator[Iterable[Clause | None]]:
        literal, retired = given.literals[at], self._active.retired
        sides = list(range(1, len(literal)))
        if literal[0] in EQUATIONS:
            sides = [side for side in sides if not is_greater(literal[3 - side], literal[side])]
        for side in sides if literal[0] == EQUAL else ():
            self._equations.add(literal[side], (given, (at, side)))
            yield factor_equations(given, (at, side))
            for target, path in self._subterms.unifiable(literal[side]):
                if target not in retired:
                    yield paramodulate(target, path, given, (at, side), downhill_only=True)
        for side in sides:
            for path, subterm in places(literal[side], (at, side)):
                self._budget.spend()
                self._subterms.add(subterm, (given, path))
                for source, equation in self._equations.unifiable(subterm):
                    if source not in retired:
                        yield paramodulate(given, path, source, equation, downhill_only=True)


class WithoutOpenEquations(Superposition):
    """An equation with a variable for a side rewrites every term, and its results can drown a short proof."""

    def _narrowed(self, statements: list[StatementId]) -> list[StatementId]:
        rules = self._axioms.base.rules
        kept = [each for each in statements if not any(map(_is_open_equation, rules[each].literals))]
        self._note(Limit.SIZE, None)
        return kept if len(kept) < len(statements) else []


def _is_open_equation(literal: Literal) -> bool:
    is_equation = literal.positive and literal.predicate == EQUALS
    return is_equation and any(isinstance(side, Variable) for side in literal.args)


def _selectivity(literal: Tree) -> tuple[bool, int]:
    symbols, variables = spelling(literal)
    return not variables, 2 * len(symbols) - len(variables)
