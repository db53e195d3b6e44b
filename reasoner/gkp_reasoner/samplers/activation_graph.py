"""The ground proofs that an activation world may hold for a literal, as a graph of goals.

A goal is proved by an active clause whose other literals are all refuted, in any direction. Inside its
own proof the goal may be assumed false, which gives reasoning by cases (model elimination). Each
exception starts a proof of its own, restricted by its priority.

The model is that of the paper's section 5.1, and the proof procedure is Loveland's (1968).
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from gkp_grammar.statements import Literal, Priority, Unless
from gkp_reasoner.budget import Budget
from gkp_reasoner.graphs import reachable
from gkp_reasoner.samplers.instances import Application, Instances, Restriction, Ticket
from gkp_reasoner.samplers.orientations import Signature, signature

# Sets of assumptions multiply. Past this many goals with some, worlds that need more stay unresolved.
_MAX_GOALS_WITH_ASSUMPTIONS = 3_000


class Goal(NamedTuple):
    literal: Literal
    restriction: Restriction = frozenset()
    assumed: frozenset[Literal] = frozenset()
    gate: Priority | None = None  # if this is the exception of a default for the opposite literal


class Way(NamedTuple):
    event: Hashable | Ticket
    confidence: float
    premises: tuple[Goal, ...]
    exceptions: tuple[Goal, ...]


class ActivationGraph:
    def __init__(
        self, instances: Instances, assumable: set[Signature], literal: Literal, budget: Budget
    ) -> None:
        self._instances, self._assumable, self._budget = instances, assumable, budget
        self.root = Goal(literal)
        self.ways: dict[Goal, list[Way]] = {}
        self.unexplored: set[Goal] = set()  # these may have ways besides those listed
        self._with_assumptions = 0
        reachable([self.root], self._expand)

    def depends_on(self, goal: Goal) -> list[Goal]:
        return [other for way in self.ways[goal] for other in (*way.premises, *way.exceptions)]

    def _expand(self, goal: Goal) -> list[Goal]:
        self._with_assumptions += bool(goal.assumed)
        if goal.assumed and self._with_assumptions > _MAX_GOALS_WITH_ASSUMPTIONS:
            self.unexplored.add(goal)
            self.ways[goal] = [Way(None, 1.0, (goal._replace(assumed=frozenset()),), ())]
            return self.depends_on(goal)
        applications = self._instances.concluding(goal.literal)
        self._budget.spend(1 + len(applications))
        assumed = goal.assumed
        if signature(goal.literal.negated) in self._assumable:
            assumed |= {goal.literal.negated}
        self.ways[goal] = [
            Way(
                application.ticket or application.instance,
                application.confidence,
                tuple(Goal(p, goal.restriction, assumed) for p in application.premises if p not in assumed),
                tuple(
                    self._check(goal, application, exception)
                    for exception in application.exceptions
                    if not self._blocks_mutually(goal, application, exception)
                ),
            )
            for application in applications
            if not application.is_absent(goal.restriction) and not _is_unranked_rival(goal, application)
        ]
        return self.depends_on(goal)

    def _check(self, goal: Goal, application: Application, exception: Unless) -> Goal:
        restriction = self._instances.restricted(goal.restriction, exception.priority)
        gate = exception.priority if application.is_gate(exception) else None
        return Goal(exception.literal, restriction, gate=gate)

    def _blocks_mutually(self, goal: Goal, application: Application, exception: Unless) -> bool:
        """An opposed default of the same rank blocks, without asking whether it is blocked itself."""
        if goal.gate is None or not application.is_gate(exception):
            return False
        both_ranked = goal.gate.ranked and exception.priority.ranked
        return both_ranked and not self._instances.outranks(exception.priority, goal.gate)


def _is_unranked_rival(goal: Goal, application: Application) -> bool:
    """Two opposed defaults without priorities do not block each other."""
    if goal.gate is None or goal.gate.ranked:
        return False
    gates = [exception.priority for exception in application.exceptions if application.is_gate(exception)]
    return bool(gates) and not any(priority.ranked for priority in gates)
