"""Saturation of just the ground instances that a proof could use.

Among Horn clauses a refutation is a chain of rules read one way or another, so the tables can find those
instances. They work back from the goal and yet end on recursion, which neither other strategy does.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from gkp_grammar.statements import Literal, Rule, Statement, StatementId
from gkp_grammar.terms import Term, variables_in
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.base import KnowledgeBase, signature
from gkp_reasoner.clauses import Clause as DirectedClause
from gkp_reasoner.directed.tabling import Tables
from gkp_reasoner.graphs import reachable
from gkp_reasoner.prover.clause import Clause
from gkp_reasoner.prover.reach import Reach
from gkp_reasoner.prover.superposition import Superposition
from gkp_reasoner.prover.trees import Tree
from gkp_reasoner.report import Limit
from gkp_reasoner.unification import instantiate, replace

# Of the work that is left, since the tables cannot be paused.
_SHARE_FOR_TABLES = 0.25


class _BothWays(KnowledgeBase):
    """A base with the backward readings that a proof of the goals could use, and their denial."""

    def __init__(self, base: KnowledgeBase, reach: Reach, goals: Sequence[Literal]) -> None:
        super().__init__()
        self.origins: dict[StatementId, StatementId | None] = {}
        self._forward = base
        backward = {
            (reading.statement, concluded): None
            for concluded, readings in reach.readings.items()
            for reading in readings
            if not reading.forward
        }
        for statement, concluded in backward:
            literals = (
                [each.negated for each in goals] if statement is None else base.rules[statement].literals
            )
            for at, literal in enumerate(literals):
                if signature(literal) == concluded and not is_built_in(literal):
                    others = tuple(each.negated for other, each in enumerate(literals) if other != at)
                    turned = Statement("", Rule((literal,), others))
                    self.origins[turned.id] = statement
                    self.add([turned])
        self._turned = set(self.definitions)
        self.definitions = base.definitions | self.definitions

    def clauses_for(self, goal: Literal) -> Iterator[DirectedClause]:
        yield from self._forward.clauses_for(goal)
        if signature(goal) in self._turned:
            yield from super().clauses_for(goal)

    def constants(self) -> tuple[Term, ...]:
        return self._forward.constants()


class Preselected(Superposition):
    def _inputs(self) -> Iterator[Clause | None]:
        base = self._axioms.base
        both_ways = _BothWays(base, self._axioms.reach, self._goals)
        budget = self._budget.part(_SHARE_FOR_TABLES, self._budget.steps_left * _SHARE_FOR_TABLES)
        tables = Tables(both_ways, self._goals, budget)
        variables = variables_in(arg for goal in self._goals for arg in goal.args)
        solved = tables.solve(self._goals, variables)
        if solved.shortfall or solved.general:
            self._note(Limit.SIZE, None)
            return
        solutions = [dict(zip(variables, answer, strict=True)) for answer in solved.answers]

        def premises_of(literal: Literal) -> Iterator[Literal]:
            if tables.settle(literal):
                self._note(Limit.SIZE, None)
            return (
                each for found in tables.applications.get(literal, {}).values() for each in found.premises
            )

        instances: dict[tuple[StatementId, tuple[Term, ...]], None] = {}
        for literal in reachable(
            (instantiate(goal, each) for each in solutions for goal in self._goals), premises_of
        ):
            for found in tables.applications.get(literal, {}).values():
                statement = (
                    both_ways.origins.get(found.statement, found.statement) if found.statement else None
                )
                if statement is not None:
                    values = dict(zip(found.rule.variables, found.values, strict=True))
                    instances[statement, replace(base.rules[statement].variables, values)] = None
        for statement, chosen in instances:
            yield self._axioms.instance(statement, chosen)

    def _is_left_to_lemmas(self, wanted: Tree) -> bool:
        return False
