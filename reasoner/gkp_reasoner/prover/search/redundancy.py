"""Subsumption and simplification against the active clauses.

Only a certain clause makes another one redundant in every world, and only a descendant of the goal can
stand in for another. A thorough search keeps to that, and so keeps every independently supported
derivation. A first, quick search does not, and notes that it has lost some.

The paper's section 3.3 restricts subsumption for the same reason.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from gkp_reasoner.budget import Budget
from gkp_reasoner.prover.calculus.clause import ANSWER, Clause, derive, without
from gkp_reasoner.prover.calculus.index import Index
from gkp_reasoner.prover.calculus.ordering import is_greater
from gkp_reasoner.prover.calculus.trees import (
    ANY_VARIABLE,
    EQUAL,
    Bindings,
    Tree,
    complement,
    match,
    orientations,
    places,
    put,
    rename,
    spelling,
    variables_of,
)
from gkp_reasoner.report import Inference

_VARIABLES = frozenset({ANY_VARIABLE})


class ActiveClauses:
    def __init__(self, thorough: bool, weighs_assumptions: bool, rewrites: bool, budget: Budget) -> None:
        self.has_lost_proofs = False
        self.retired: set[Clause] = set()
        self.literals: Index[tuple[Clause, int]] = Index()
        self._thorough = thorough
        self._weighs_assumptions = weighs_assumptions
        self._rewrites = rewrites and not thorough
        self._budget = budget
        self._by_largest_literal: Index[Clause] = Index()
        self._rewriters: Index[tuple[Clause, int, bool]] = Index()
        self._rewritable: Index[Clause] = Index()
        self._has_rewriters = False

    def simplify(self, clause: Clause) -> Clause | None:
        """The clause itself, a simpler one that replaces it, or None if it is redundant."""
        literals = clause.literals
        candidates = {found: None for literal in literals for found in self._generalising(literal)}
        self._budget.spend(2 * len(literals) + len(candidates) // 8)
        if any(self._subsumes(other, clause) for other in candidates):
            return None
        for at, literal in enumerate(literals):
            if literal[0] != ANSWER and (shorter := self._cut(clause, at, candidates)):
                return shorter[0]
        return self._rewritten(clause) if self._has_rewriters else clause

    def add(self, clause: Clause) -> list[Clause]:
        """Make the clause active. Gives back the clauses that it can simplify, which are active no longer."""
        largest = max(clause.literals, key=_specificity)
        reopened = [] if self._thorough and clause.assumptions else self._retire_by(clause, largest)
        self._by_largest_literal.add(largest, clause)
        for at, literal in enumerate(clause.literals):
            self.literals.add(literal, (clause, at))
            for arg in literal[1:] if self._rewrites else ():
                for _, subterm in places(arg, ()):
                    self._rewritable.add(subterm, clause)
        self._budget.spend(2 + clause.weight // (2 if self._rewrites else 6))
        return reopened

    def _generalising(self, literal: Tree) -> Iterator[Clause]:
        for turned in orientations(literal):
            yield from self._by_largest_literal.generalisations(turned)

    def _may_fit(self, general: Clause, special: Clause, spare_symbols: int) -> bool:
        return (
            len(general.literals) <= len(special.literals)
            and len(general.symbols - special.symbols - _VARIABLES) <= spare_symbols
            and general not in self.retired
        )

    def _subsumes(self, general: Clause, special: Clause) -> bool:
        return (
            self._may_fit(general, special, 0)
            and self._embeds(general.literals, special.literals) is not None
            and self._allows(general, special, len(general.literals) < len(special.literals))
        )

    def _allows(self, by: Clause, target: Clause, shortens: bool) -> bool:
        # Shortening a clause of the base can cut the goal off from a contradiction that it has a part in.
        keeps_ancestry = by.from_goal == target.from_goal and (target.from_goal or not shortens)
        if keeps_ancestry and not (by.assumptions and self._weighs_assumptions):
            return True
        if self._thorough or (self._weighs_assumptions and by.assumptions & ~target.assumptions):
            return False
        self.has_lost_proofs = True
        return True

    def _embeds(self, general: Sequence[Tree], special: Sequence[Tree]) -> Bindings | None:
        """Values under which the first literals are distinct ones among the second."""
        options = []
        for pattern in general:
            fits = []
            for at, literal in enumerate(special):
                if literal[0] == pattern[0]:
                    for turned in orientations(literal):
                        values: Bindings = {}
                        if match(pattern, turned, values):
                            fits.append((1 << at, values))
            if not fits:
                self._budget.spend()
                return None
            options.append(fits)
        options.sort(key=len)
        stack: list[tuple[int, int, Bindings]] = [(0, 0, {})]
        while stack:
            self._budget.spend()
            depth, taken, values = stack.pop()
            if depth == len(options):
                return values
            for bit, more in options[depth]:
                if not taken & bit and all(values.get(name, value) == value for name, value in more.items()):
                    stack.append((depth + 1, taken | bit, values | more))
        return None

    def _cut(self, clause: Clause, at: int, candidates: dict[Clause, None]) -> list[Clause | None]:
        """Drop a literal if resolving on it gives a clause that subsumes this one."""
        denial, rest = complement(clause.literals[at]), without(clause.literals, at)
        for other in (*self._generalising(denial), *candidates):
            if denial[0] in other.symbols and self._may_fit(other, clause, 1):
                values = self._embeds(other.apart, (denial, *rest))
                if values is not None and self._allows(other, clause, True):
                    return [derive(Inference.RESOLUTION, (clause, other), rest, values)]
        return []

    def _rewritten(self, clause: Clause) -> Clause | None:
        self._budget.spend(clause.weight // 2)
        for at, literal in enumerate(clause.literals):
            for position in range(1, len(literal)) if literal[0] != ANSWER else ():
                for path, subterm in places(literal[position], (at, position)):
                    for rule, side, oriented in self._rewriters.generalisations(subterm):
                        equation = rule.apart[0]
                        values: Bindings = {}
                        if rule in self.retired or not match(equation[side], subterm, values):
                            continue
                        new = rename(equation[3 - side], values)
                        if (oriented or is_greater(subterm, new)) and self._allows(rule, clause, True):
                            self.has_lost_proofs = True
                            literals = put(clause.literals, path, new)
                            rewrite = (equation, literal, literals[at])
                            return derive(
                                Inference.PARAMODULATION, (clause, rule), literals, values, None, rewrite
                            )
        return clause

    def _retire_by(self, clause: Clause, largest: Tree) -> list[Clause]:
        self.retired.update([other for other in self._holding(largest) if self._subsumes(clause, other)])
        if len(clause.literals) > 1:
            return []
        suspects = self._holding(complement(largest))
        if self._rewrites and largest[0] == EQUAL:
            for side in (1, 2):
                old, new = largest[side], largest[3 - side]
                is_determined = set(variables_of(new)) <= set(variables_of(old))
                if type(old) is not int and is_determined and not is_greater(new, old):
                    self._rewriters.add(old, (clause, side, is_greater(old, new)))
                    self._has_rewriters = True
                    suspects += self._rewritable.instances(old)
        reopened = [
            other
            for other in dict.fromkeys(suspects)
            if other not in self.retired and self._may_simplify(clause, other)
        ]
        self.retired.update(reopened)
        return reopened

    def _may_simplify(self, unit: Clause, other: Clause) -> bool:
        denial = complement(unit.literals[0])
        cuts = any(
            match(denial, turned, {}) for literal in other.literals for turned in orientations(literal)
        )
        return (cuts and self._allows(unit, other, True)) or (
            self._has_rewriters and self._rewritten(other) is not other
        )

    def _holding(self, literal: Tree) -> list[Clause]:
        found = {other: None for each in orientations(literal) for other, _ in self.literals.instances(each)}
        self._budget.spend(1 + len(found) // 8)
        return [other for other in found if other not in self.retired]


def _specificity(literal: Tree) -> int:
    symbols, variables = spelling(literal)
    return 0 if literal[0] == ANSWER else len(symbols) - len(variables)
