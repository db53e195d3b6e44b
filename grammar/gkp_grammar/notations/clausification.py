"""From a formula to rules that keep its direction.

Negations are pushed inwards, existential variables become Skolem terms, and disjunctions are
multiplied out. A literal remembers whether it stood before an arrow, and goes to the body if it did.
Where multiplying out or expanding equivalences would grow too large, a part is given a name and
defined by rules of its own, which keeps the result in proportion to the formula.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import count
from typing import NamedTuple, TypeAlias

from gkp_grammar.built_ins import TESTS
from gkp_grammar.limits import MAX_TERM_DEPTH
from gkp_grammar.notations.formulas import (
    Equivalence,
    Formula,
    Implication,
    Junction,
    Not,
    Quantified,
    Unreadable,
    compound,
    parts_of,
)
from gkp_grammar.statements import Literal, Rule, Unless
from gkp_grammar.terms import Compound, Term, Variable, variables_in
from gkp_grammar.trampoline import Recursive, trampoline

# In literals: the largest result of multiplying out a disjunction.
_MAX_PRODUCT_SIZE = 512
# Each level doubles the work, since both sides of an equivalence are read in both polarities.
_MAX_NESTED_EQUIVALENCES = 3


class _Alternative(NamedTuple):
    item: Literal | Unless
    premise: bool


_Clause: TypeAlias = list[_Alternative]


class _Context(NamedTuple):
    positive: bool = True
    premise: bool = False
    values: Mapping[Variable, Term] = {}  # of the bound variables that do not stand for themselves
    equivalences: int = 0
    depth: int = 0

    def inside(self, *, negated: bool = False, premise: bool = False) -> _Context:
        positive, premise = self.positive != negated, self.premise or premise
        return _Context(positive, premise, self.values, self.equivalences, self.depth + 1)


class Clausifier:
    """For one statement. `fresh_name` makes a name of the kind given, `sk` or `def`."""

    def __init__(self, fresh_name: Callable[[str], str]) -> None:
        self._fresh_name = fresh_name
        self._free: dict[int, tuple[Formula, tuple[Variable, ...]]] = {}
        self._whole: Formula | None = None
        self._taken: set[Variable] = set()
        self._renamings = count(2)
        self._named_sides: dict[int, Literal] = {}
        self._waiting: list[Formula] = []
        self._definitions: list[_Clause] = []

    def rules(self, formula: Formula) -> list[Rule]:
        """Raises Unreadable."""
        self._whole, self._waiting = formula, [formula]
        clauses: list[_Clause] = []
        while self._waiting:
            clauses += trampoline(self._clauses(self._waiting.pop(), _Context()))
        clauses += self._definitions
        return list(map(_rule, clauses))

    def free_variables(self, formula: Formula) -> tuple[Variable, ...]:
        return trampoline(self._free_variables(formula))

    def _free_variables(self, formula: Formula) -> Recursive[tuple[Variable, ...]]:
        if isinstance(formula, Literal | Unless):
            return variables_in(_literal_of(formula).args)
        if id(formula) not in self._free:
            found: dict[Variable, None] = {}
            for part in parts_of(formula):
                found.update(dict.fromkeys((yield self._free_variables(part))))
            for variable in formula.variables if isinstance(formula, Quantified) else ():
                found.pop(variable, None)
            self._free[id(formula)] = (formula, tuple(found))  # holding the formula keeps its id unique
        return self._free[id(formula)][1]

    def _clauses(self, formula: Formula, context: _Context) -> Recursive[list[_Clause]]:
        if context.depth > MAX_TERM_DEPTH:
            message = f"This formula is nested deeper than the limit of {MAX_TERM_DEPTH:,} levels."
            raise Unreadable(message, "too-large")
        clauses: list[_Clause]
        match formula:
            case Literal() | Unless():
                clauses = [[_alternative(formula, context)]]
            case Not(operand):
                clauses = yield self._clauses(operand, context.inside(negated=True))
            case Junction(conjunctive, parts):
                inner = context.inside()
                clauses = yield self._joined(
                    [(part, inner) for part in parts], conjunctive == context.positive
                )
            case Implication(premise, conclusion):
                before = context.inside(negated=True, premise=context.positive)
                sides = [(premise, before), (conclusion, context.inside())]
                clauses = yield self._joined(sides, not context.positive)
            case Equivalence():
                inner = context._replace(positive=True, equivalences=context.equivalences + 1)
                clauses = yield self._clauses(self._expanded(formula, context), inner)
            case Quantified():
                inner = context.inside()._replace(values=self._bind(formula, context))
                clauses = yield self._clauses(formula.body, inner)
        return clauses

    def _joined(self, parts: list[tuple[Formula, _Context]], conjunctive: bool) -> Recursive[list[_Clause]]:
        clauses: list[_Clause] = [] if conjunctive else [[]]
        for part, context in parts:
            more = yield self._clauses(part, context)
            if conjunctive:
                clauses += more
            else:
                clauses = more if clauses == [[]] else self._either(clauses, more)
        return clauses

    def _expanded(self, formula: Equivalence, context: _Context) -> Formula:
        left, right = formula.left, formula.right
        if context.equivalences >= _MAX_NESTED_EQUIVALENCES:
            left, right = self._named_side(left), self._named_side(right)
        if context.positive:
            return Junction(True, (Implication(left, right), Implication(right, left)))
        return Junction(True, (Junction(False, (left, right)), Junction(False, (Not(left), Not(right)))))

    def _named_side(self, side: Formula) -> Literal:
        if isinstance(side, Literal):
            return side
        if id(side) not in self._named_sides:
            variables = self.free_variables(side)
            name = self._named_sides[id(side)] = Literal(True, self._fresh_name("def"), variables)
            self._waiting.append(Quantified(True, variables, Equivalence(side, name)))
        return self._named_sides[id(side)]

    def _bind(self, formula: Quantified, context: _Context) -> Mapping[Variable, Term]:
        values = dict(context.values)
        if formula.universal == context.positive:
            values.update((variable, self._renamed(variable)) for variable in formula.variables)
            return {variable: value for variable, value in values.items() if value is not variable}
        args = variables_in(values.get(variable, variable) for variable in self.free_variables(formula))
        for variable in formula.variables:
            name = self._fresh_name("sk")
            values[variable] = Compound(name, args) if args else name
        return values

    def _renamed(self, variable: Variable) -> Variable:
        """Two quantifiers over one name must not meet in a clause."""
        if self._whole is not None:
            self._taken.update(self.free_variables(self._whole))
            self._whole = None
        fresh = variable
        while fresh in self._taken:
            fresh = Variable(f"{variable.name}_{next(self._renamings)}")
        self._taken.add(fresh)
        return fresh

    def _either(self, left: list[_Clause], right: list[_Clause]) -> list[_Clause]:
        if sum(map(len, left)) * len(right) + sum(map(len, right)) * len(left) > _MAX_PRODUCT_SIZE:
            left, right = self._named(left), self._named(right)
        if len(left) == len(right) == 1:
            left[0] += right[0]
            return left
        return [list(dict.fromkeys(first + second)) for first in left for second in right]

    def _named(self, clauses: list[_Clause]) -> list[_Clause]:
        """Premises conclude the name, and the name concludes conclusions, so the direction is kept."""
        if len(clauses) < 2:
            return clauses
        alternatives = [alternative for clause in clauses for alternative in clause]
        args = variables_in(arg for item, _ in alternatives for arg in _literal_of(item).args)
        premise = all(alternative.premise for alternative in alternatives)
        name = Literal(not premise, self._fresh_name("def"), args)
        self._definitions += [[*clause, _Alternative(name.negated, not premise)] for clause in clauses]
        return [[_Alternative(name, premise)]]


def _literal_of(item: Literal | Unless) -> Literal:
    return item.literal if isinstance(item, Unless) else item


def _alternative(item: Literal | Unless, context: _Context) -> _Alternative:
    literal = _literal_of(item)
    if context.values:
        literal = literal._replace(args=trampoline(_substituted(literal.args, context.values)))
    if isinstance(item, Literal):
        return _Alternative(literal if context.positive else literal.negated, context.premise)
    if not context.positive:
        raise Unreadable("An exception belongs beside the conclusion, as an alternative joined by `|`.")
    return _Alternative(Unless(literal, item.priority), context.premise)


def _substituted(terms: Iterable[Term], values: Mapping[Variable, Term]) -> Recursive[tuple[Term, ...]]:
    result = []
    for term in terms:
        if isinstance(term, Compound) and not term.ground:
            term = compound(term.functor, (yield _substituted(term.args, values)))
        result.append(values.get(term, term) if isinstance(term, Variable) else term)
    return tuple(result)


def _rule(clause: _Clause) -> Rule:
    """Alternatives that cannot be concluded become premises: `-a | b` is `b :- a`."""
    exceptions = tuple(item for item, _ in clause if isinstance(item, Unless))
    head = [item for item, premise in clause if isinstance(item, Literal) and not premise]
    body = [item.negated for item, premise in clause if isinstance(item, Literal) and premise]
    denied = {exception.literal.negated for exception in exceptions}
    concluded = denied.intersection(head)
    if not concluded and any(literal.positive and not _may_be_a_test(literal) for literal in head):
        concluded = {literal for literal in head if literal.positive}
    if concluded:
        body += [literal.negated for literal in head if literal not in concluded]
        head = [literal for literal in head if literal in concluded]
    return Rule(tuple(head), tuple(body), exceptions)


def _may_be_a_test(literal: Literal) -> bool:
    return literal.predicate in TESTS
