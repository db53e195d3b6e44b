"""Strategies taking turns on one question, until one of them is conclusive or the work is used up.

Working back from the goal comes first, and settles most questions within its first turn. A strategy
starts with full subsumption, and so finds a first proof, or that there is none, soonest. A thorough search
follows only where that may have lost proofs.

This is strategy scheduling by time slices (Tammet, "Gandalf", 1997).
"""

from __future__ import annotations

from collections.abc import Sequence

from gkp_grammar.statements import Literal
from gkp_grammar.terms import Term
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.grounding.program import Cut
from gkp_reasoner.prover.calculus.clause import Clause
from gkp_reasoner.prover.search.axioms import Axioms
from gkp_reasoner.prover.search.given_clause import Search
from gkp_reasoner.prover.search.goal_directed import GoalDirected
from gkp_reasoner.prover.search.preselection import Preselected
from gkp_reasoner.prover.search.superposition import Superposition, WithoutOpenEquations
from gkp_reasoner.report import Limit

_TURN = 500
_HEAD_START = 3_000
_SHARES = {GoalDirected: 1, Superposition: 4, WithoutOpenEquations: 4, Preselected: 16}
# Once there is a proof, the search for more goes on for this part of the work. After a certain one, all
# that is left to find is a contradiction.
_SHARE_AFTER_PROOF = 0.5
_SHARE_AFTER_CERTAINTY = 0.1


class Portfolio:
    def __init__(
        self, axioms: Axioms, goals: Sequence[Literal], answer: Sequence[Term], budget: Budget
    ) -> None:
        self._question = (axioms, goals, answer)
        self._budget = budget
        self._searches: list[Search] = [GoalDirected(*self._question, False, budget)]
        self._started: set[tuple[type[Search], bool]] = {(GoalDirected, False)}

    @property
    def refutations(self) -> list[Clause]:
        """With equations, each strategy finds its own instances of a statement, so all of them count."""
        enough = (
            []
            if self._question[0].reach.uses_equality
            else [each for each in self._searches if each.is_conclusive]
        )
        return [clause for search in enough or self._searches for clause in search.refutations]

    @property
    def is_certain(self) -> bool:
        return any(search.is_certain for search in self._searches)

    @property
    def is_conclusive(self) -> bool:
        return any(search.is_conclusive for search in self._searches)

    @property
    def is_finished(self) -> bool:
        return self.is_conclusive or all(search.is_finished for search in self._searches)

    @property
    def cut(self) -> Cut | None:
        """Why there may be further proofs."""
        if self.is_conclusive:
            return None
        cuts = {search.cut.limit: search.cut for search in reversed(self._searches) if search.cut}
        limits = (Limit.TIME, Limit.ARITHMETIC, Limit.DEPTH) if self.is_finished else (Limit.TIME,)
        return next((cuts[limit] for limit in limits if limit in cuts), Cut(Limit.SIZE, None))

    def take_turn(self) -> None:
        search = min((each for each in self._searches if not each.is_finished), key=_claim)
        search.advance(_TURN)
        if search.is_conclusive:
            return
        if search.may_lack_proofs:
            self._start(type(search), thorough=True)
        reach, is_slow = self._question[0].reach, search.spent > _HEAD_START
        if isinstance(search, GoalDirected) and (
            is_slow or (search.is_finished and not search.may_lack_proofs)
        ):
            if reach.is_horn and not reach.uses_equality and not reach.is_directed:
                self._start(Preselected, thorough=True)
            self._start(Superposition, thorough=False)
        elif is_slow and reach.is_unbounded:
            self._start(WithoutOpenEquations, thorough=False)

    def _start(self, strategy: type[Search], thorough: bool) -> None:
        if (strategy, thorough) not in self._started:
            self._started.add((strategy, thorough))
            self._searches.append(strategy(*self._question, thorough, self._budget))


def _claim(search: Search) -> float:
    """The search with the lowest claim has the next turn."""
    return search.spent / _SHARES[type(search)] * (4 if search.may_lack_proofs and search.refutations else 1)


def take_turns(portfolios: Sequence[Portfolio], steps: float, budget: Budget, eases_off: bool = True) -> None:
    """Work on the questions in turn. Those that are asked together end together."""
    start, allowed = budget.spent, steps
    while (spent := budget.spent - start) < allowed:
        unfinished = [portfolio for portfolio in portfolios if not portfolio.is_finished]
        if not unfinished:
            return
        for portfolio in unfinished:
            portfolio.take_turn()
        if eases_off and any(portfolio.refutations for portfolio in portfolios):
            share = (
                _SHARE_AFTER_CERTAINTY if any(each.is_certain for each in portfolios) else _SHARE_AFTER_PROOF
            )
            allowed = min(allowed, spent + max(steps * share, _HEAD_START))
