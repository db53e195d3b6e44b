"""The set-of-support strategy: every inference has a parent that descends from the goal.

It touches only the statements that the goal leads to, however large the base. Among Horn clauses any
one literal may be worked on. Elsewhere the choice follows a fixed order on atoms, and the goal's
descendants also resolve with each other, which keeps the strategy complete.

See Wos, Robinson and Carson, 1965.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

from gkp_reasoner.prover.calculus.clause import ANSWER, BUILT_IN, Clause
from gkp_reasoner.prover.calculus.index import Index
from gkp_reasoner.prover.calculus.inferences import factor, paramodulate, reflect, resolve
from gkp_reasoner.prover.calculus.trees import (
    EQUAL,
    Tree,
    complement,
    orientations,
    places,
    signature_of,
    spelling,
    variables_of,
)
from gkp_reasoner.prover.search.given_clause import Search
from gkp_reasoner.report import Limit


class GoalDirected(Search):
    def _inputs(self) -> Iterator[Clause | None]:
        return iter(())

    def _rewrites(self) -> bool:
        return False

    @cached_property
    def _selected(self) -> Index[tuple[Clause, int]]:
        return Index()

    def _consequences(self, given: Clause, open_literals: list[int]) -> Iterator[Iterable[Clause | None]]:
        reach = self._axioms.reach
        if given.is_refutation:
            yield from self._other_names(given)
            return
        for at in self._select(given, open_literals):
            wanted = complement(given.literals[at])
            lemmas = self._axioms.lemmas(wanted, self._budget)
            sides = [(each, 0) for each in lemmas] if lemmas is not None else self._statements(wanted)
            stated = [] if variables_of(wanted) else [(each,) for each in orientations(wanted)]
            if sure := [side for side, _ in sides if side.literals in stated and not side.assumptions]:
                yield resolve(given, at, sure[0], 0)  # this subsumes the clause, so nothing else is needed
                return
            yield from (resolve(given, at, side, position) for side, position in sides)
            yield reflect(given, at)
            if reach.uses_equality:
                yield from self._rewritings(given, at)
            if not self._axioms.is_directed(signature_of(wanted[0])):
                yield from self._with_descendants(given, at, wanted)
        if not reach.is_horn:
            for at, literal in enumerate(given.literals):
                for other, position in self._selected.unifiable(complement(literal)):
                    if other not in self._active.retired:
                        yield resolve(other, position, given, at)

    def _statements(self, wanted: Tree) -> list[tuple[Clause, int]]:
        return list(self._axioms.concluding(wanted, self._budget))

    def _with_descendants(self, given: Clause, at: int, wanted: Tree) -> Iterator[Iterable[Clause | None]]:
        if self._axioms.reach.is_horn:
            assert self._goal
            goal = self._goal
            partners = [(goal, each) for each, literal in enumerate(goal.literals) if literal[0] == wanted[0]]
        else:
            yield factor(given, at)
            self._selected.add(given.literals[at], (given, at))
            found = (
                each for turned in orientations(wanted) for each in self._active.literals.unifiable(turned)
            )
            partners = [each for each in found if each[0] not in self._active.retired]
        yield from (resolve(given, at, other, position) for other, position in partners)

    def _select(self, given: Clause, positions: list[int]) -> list[int]:
        literals, axioms = given.literals, self._axioms
        if len(positions) < 2:
            return positions
        directed = [at for at in positions if axioms.is_directed(signature_of(complement(literals[at])[0]))]
        if directed or axioms.reach.is_horn:
            choices = positions if axioms.reach.is_horn else directed
            return [min(choices, key=lambda at: _looseness(literals[at], at in directed))]
        heights = {at: self._height(literals[at]) for at in positions}
        lowest = [at for at in positions if heights[at] == min(heights.values())]
        ground = [at for at in lowest if not variables_of(literals[at])]
        first = sorted(ground, key=lambda at: spelling(literals[at])[0][1:])[:1]
        return [at for at in lowest if at not in ground or at in first]

    def _height(self, literal: Tree) -> tuple[bool, int, str]:
        heights = self._axioms.reach.heights
        return literal[0] in BUILT_IN, heights.get(signature_of(literal[0])[1:], 0), literal[0][1:]

    def _rewritings(self, given: Clause, at: int) -> Iterator[Iterable[Clause | None]]:
        """Apply equations to a selected literal. That finds every proof only in the simplest cases."""
        literal, reach = given.literals[at], self._axioms.reach
        variables = variables_of(literal)
        is_simple = len(set(variables)) == len(variables) and literal[0] != EQUAL
        for position in range(1, len(literal)):
            for path, subterm in places(literal[position], (at, position)):
                for source, side in self._axioms.equations.unifiable(subterm):
                    from_variable = type(source.literals[side[0]][side[1]]) is int
                    is_simple = (
                        is_simple and reach.is_horn and len(source.literals) == 1 and not from_variable
                    )
                    if not from_variable:
                        yield paramodulate(given, path, source, side, downhill_only=False)
        if not is_simple:
            self._note(Limit.SIZE, None)

    def _other_names(self, answer: Clause) -> Iterator[Iterable[Clause | None]]:
        """An answer holds under each name that equals it."""
        literal = answer.literals[0]
        assert literal[0] == ANSWER
        for position in range(1, len(literal)):
            for source, side in self._axioms.equations.generalisations(literal[position]):
                if type(source.literals[side[0]][3 - side[1]]) is not tuple:
                    yield paramodulate(answer, (0, position), source, side, downhill_only=False)


def _looseness(literal: Tree, directed: bool) -> tuple[bool, bool, bool, int]:
    """The literal with the fewest solutions should go first."""
    symbols, variables = spelling(literal)
    is_open = bool(variables)
    return (
        is_open and literal[0] in BUILT_IN,
        is_open,
        not (directed and len(symbols) > 1 + len(variables)),
        2 * len(variables) - len(symbols),
    )
