"""The given-clause loop: take the lightest waiting clause, simplify it, and draw its consequences.

A search can be paused between clauses, so that several strategies take turns. A refutation counts only
if it descends from the goal: a contradiction elsewhere in the base proves nothing.

The loop is Otter's (McCune, 1994), and the condition on refutations is that of the paper's section 3.3.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush

from gkp_grammar.statements import Literal
from gkp_grammar.terms import Term
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding.program import Cut
from gkp_reasoner.prover.calculus.clause import ANSWER, Clause, is_constraint
from gkp_reasoner.prover.calculus.inferences import instantiate_unknowns
from gkp_reasoner.prover.calculus.trees import Tree
from gkp_reasoner.prover.search.axioms import Axioms, goal_clause
from gkp_reasoner.prover.search.redundancy import ActiveClauses
from gkp_reasoner.report import Limit

# One clause in so many is the oldest instead of the lightest.
_OLDEST_EVERY = 10


class Search(ABC):
    def __init__(
        self,
        axioms: Axioms,
        goals: Sequence[Literal],
        answer: Sequence[Term],
        thorough: bool,
        budget: Budget,
    ) -> None:
        self.refutations: list[Clause] = []
        self.cut: Cut | None = None  # why running out of clauses would not show that all proofs were found
        self.is_certain = False  # a refutation rests on nothing defeasible, so no other one matters
        self.thorough = thorough
        self.spent = 0
        self._axioms, self._goals, self._answer, self._budget = axioms, goals, answer, budget
        self._active = ActiveClauses(thorough, not answer, self._rewrites(), budget)
        self._known: dict[tuple[bool, tuple[Tree, ...]], Clause] = {}
        self._lightest: list[tuple[float, int, Clause]] = []
        self._oldest: deque[Clause] = deque()
        self._waiting: set[Clause] = set()
        self._queued = self._taken = 0
        self._is_inconsistent = False
        self._goal: Clause | None = None
        self._started = False

    @property
    def is_finished(self) -> bool:
        return self.is_certain or (self._started and not self._waiting)

    @property
    def may_lack_proofs(self) -> bool:
        """Whether a thorough search could find proofs that this one has simplified away."""
        found = bool(self.refutations) and not self._answer
        return self._active.has_lost_proofs and (found or self._is_inconsistent)

    @property
    def is_conclusive(self) -> bool:
        return self.is_certain or (self.is_finished and not self.cut and not self.may_lack_proofs)

    def advance(self, steps: float) -> None:
        start = self._budget.spent
        try:
            while not self.is_finished and self._budget.spent - start < steps:
                self._budget.spend()
                self._step()
        except Exhausted as stop:
            self._stop(stop.limit)
        self.spent += self._budget.spent - start

    @abstractmethod
    def _inputs(self) -> Iterator[Clause | None]:
        """What waits at the start, beside the goal."""

    @abstractmethod
    def _consequences(self, given: Clause, open_literals: list[int]) -> Iterator[Iterable[Clause | None]]:
        """The inferences with a clause that has just become active."""

    @abstractmethod
    def _rewrites(self) -> bool:
        """Whether unit equations simplify other clauses."""

    def _weight(self, clause: Clause) -> float:
        return clause.weight

    def _step(self) -> None:
        if not self._started:
            self._started = True
            self._keep_all(self._goal_clause())
            self._keep_all(self._inputs())
            return
        given = self._take()
        try:
            simpler = self._active.simplify(given)
        except Exhausted as stop:
            self._skip(stop)
            return
        if simpler is not given:
            self._keep_all([simpler])
            return
        reopened = self._active.add(given)
        self._keep_all(self._active.simplify(clause) for clause in reopened)
        tested = [at for at, literal in enumerate(given.literals) if literal[0] != ANSWER]
        open_literals = [at for at in tested if not is_constraint(given.literals[at])]
        if tested and not open_literals:
            self._note(Limit.ARITHMETIC, given)
            self._keep_all(instantiate_unknowns(given))
        try:
            for conclusions in self._consequences(given, open_literals or tested):
                self._keep_all(conclusions)
        except Exhausted as stop:
            self._skip(stop)

    def _goal_clause(self) -> Iterator[Clause | None]:
        self._goal = goal_clause(self._goals, self._answer)
        yield self._goal

    def _take(self) -> Clause:
        self._taken += 1
        while True:
            clause = heappop(self._lightest)[2] if self._taken % _OLDEST_EVERY else self._oldest.popleft()
            if clause in self._waiting:
                self._waiting.remove(clause)
                return clause

    def _keep_all(self, clauses: Iterable[Clause | None]) -> None:
        self._budget.spend()
        try:
            for clause in clauses:
                self._budget.spend(2 + (clause.weight // 5 if clause else 0))
                if clause:
                    self._keep(clause)
        except Exhausted as stop:
            self._skip(stop)

    def _keep(self, clause: Clause) -> None:
        if not clause.literals and not clause.from_goal:
            self._is_inconsistent = True
            return
        key = (clause.from_goal, clause.literals)
        twin = self._known.get(key)
        if twin is not None and (self._answer or not twin.assumptions):
            return
        if twin is not None and clause.assumptions:
            twin.derivations += clause.derivations
            return
        self._known[key] = clause
        if clause.is_refutation:
            self.refutations.append(clause)
            self.is_certain |= not clause.literals and not clause.assumptions
        if clause.literals:
            self._queued += 1
            heappush(
                self._lightest, (0 if clause.is_refutation else self._weight(clause), self._queued, clause)
            )
            self._oldest.append(clause)
            self._waiting.add(clause)

    def _skip(self, stop: Exhausted) -> None:
        """A term or a number that grew too large costs only its own inference."""
        if stop.limit not in (Limit.DEPTH, Limit.ARITHMETIC):
            raise stop
        self._note(stop.limit, None)

    def _stop(self, limit: Limit) -> None:
        self.cut = Cut(limit, None)
        self._started = True
        self._waiting.clear()

    def _note(self, limit: Limit, clause: Clause | None) -> None:
        if self.cut is None:
            while clause and clause.derivations[0].parents:
                clause = clause.derivations[0].parents[-1]
            self.cut = Cut(limit, clause.derivations[0].statement if clause else None)
