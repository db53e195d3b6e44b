"""The searches made for one query, and how they share its budget."""

from __future__ import annotations

from collections.abc import Sequence

from gkp_grammar.statements import Literal
from gkp_grammar.terms import Variable
from gkp_reasoner.base import KnowledgeBase
from gkp_reasoner.budget import Budget
from gkp_reasoner.directed.program import Cut
from gkp_reasoner.prover.axioms import Axioms
from gkp_reasoner.prover.ladder import Ladder, climb
from gkp_reasoner.prover.reach import Reach
from gkp_reasoner.prover.survey import reach_of
from gkp_reasoner.prover.trees import to_term
from gkp_reasoner.unification import Bindings

Goals = tuple[Literal, ...]

# For each second of the query's limit.
_STEPS_PER_SECOND = 40_000
_FEWEST_STEPS = 20_000
_SHARE_OF_ANSWERS = 0.3
_SHARE_OF_PROOFS = 0.85
# Of the whole, for one exception check. Each level of nesting halves it.
_SHARE_OF_CHECK = 0.03


class Prover:
    def __init__(self, base: KnowledgeBase, seconds: float, trusts_tables: bool, budget: Budget) -> None:
        """Without `trusts_tables`, as when grounding did not end, directed proofs are searched for too."""
        self._base = base
        self._trusts_tables = trusts_tables
        self.steps = max(_STEPS_PER_SECOND * seconds, _FEWEST_STEPS)
        self._budget = budget.part(0.85, self.steps)
        self._axioms: dict[Reach, Axioms] = {}
        self._ladders: dict[Goals, Ladder | None] = {}

    def answers(self, goals: Goals, variables: Sequence[Variable]) -> tuple[list[Bindings], Cut | None]:
        """The values for which the goals have a proof, blocked or not."""
        ladder = self._ladder(goals, variables)
        if ladder is None:
            return [], None
        climb([ladder], self.steps * _SHARE_OF_ANSWERS, self._budget, eases_off=False)
        found = {tuple(map(to_term, clause.literals[0][1:])): None for clause in ladder.refutations}
        return [dict(zip(variables, values, strict=True)) for values in found], ladder.cut

    def attempt(self, questions: Sequence[Goals], others: int) -> list[Ladder]:
        """Search for proofs of each, leaving as much work for so many other answers."""
        for goals in questions:
            if goals not in self._ladders:
                self._ladders[goals] = self._ladder(goals, ())
        ladders = [ladder for goals in questions if (ladder := self._ladders[goals])]
        left = self.steps * _SHARE_OF_PROOFS - self._budget.spent
        climb(ladders, max(left / (1 + others), 1), self._budget)
        return ladders

    def forgo(self, goals: Goals) -> None:
        """No further proof of these goals can matter."""
        self._ladders.setdefault(goals, None)

    def check(self, goals: Goals, depth: int) -> Ladder | None:
        """The search for what a proof at this depth of nesting depends on. None if none is needed."""
        if goals not in self._ladders:
            ladder = self._ladders[goals] = self._ladder(goals, ())
            climb([ladder] if ladder else [], 1 + self.steps * _SHARE_OF_CHECK * 0.5**depth, self._budget)
        return self._ladders[goals]

    def _ladder(self, goals: Goals, variables: Sequence[Variable]) -> Ladder | None:
        reach = reach_of(self._base, goals)
        if not reach.is_possible or (reach.is_directed and self._trusts_tables):
            return None
        if reach not in self._axioms:
            self._axioms[reach] = Axioms(self._base, reach, self._trusts_tables)
        return Ladder(self._axioms[reach], goals, variables, self._budget)
