"""A refutation written out as ground steps, with the flags that it calls for.

The flags mark steps outside the exactness conditions of the paper's section 5.5.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from gkp_grammar.formatting.printer import spell_literal
from gkp_grammar.statements import EQUALS, Literal, Rule, StatementId
from gkp_grammar.terms import Term
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.circuit.nodes import Node
from gkp_reasoner.evaluator.grounding.program import ActivationEvent, Application
from gkp_reasoner.graphs import strong_components
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.directed_reading import directions
from gkp_reasoner.knowledge.unification import instantiate
from gkp_reasoner.prover.calculus.trees import rename, substitute, to_literal
from gkp_reasoner.prover.replay.checks import CheckedCircuit
from gkp_reasoner.prover.replay.departures import Premise, find_departures
from gkp_reasoner.prover.replay.strength import Strongest
from gkp_reasoner.prover.replay.support import Instantiated, Replayed
from gkp_reasoner.report import Flag, Inference, Proof, Step

CONTRADICTION = "false"


class WrittenProof:
    def __init__(
        self,
        base: KnowledgeBase,
        circuit: CheckedCircuit,
        best: Mapping[Node, Strongest],
        end: Node,
        budget: Budget,
    ) -> None:
        self.causes: dict[Flag, dict[StatementId, None]] = {}
        self._base, self._circuit, self._best = base, circuit, best
        self._steps: list[Step] = []
        self._clauses: list[Counter[Literal]] = []
        self._from_goal: list[bool] = []
        self._position: dict[Node, int] = {}
        self._premises: dict[Premise, int | None] = {}  # with the step that states each
        self._confidences: dict[ActivationEvent, float] = {}
        self._goals: list[list[Literal]] = []
        for (node,) in strong_components([end], self._parts):
            budget.spend(4)
            self._write(node)
        self._mark_departures(budget)

    @property
    def proof(self) -> Proof:
        return Proof(tuple(self._steps), math.prod(self._confidences.values()))

    def _parts(self, node: Node) -> list[Node]:
        premises = (link.node for link in self._best[node].through.premises)
        return [
            each
            for each in premises
            if isinstance(self._circuit.claims[each].subject, Instantiated | Literal)
        ]

    def _write(self, node: Node) -> None:
        subject = self._circuit.claims[node].subject
        origin = self._circuit.ways[self._best[node].through].origin
        premises = tuple(self._position[part] for part in self._parts(node))
        if isinstance(origin, Application):
            step = self._statement_step(Inference.APPLICATION, origin.statement, origin.rule, origin.values)
            self._add(node, [origin.conclusion], replace(step, premises=premises))
            if origin.open_premise:
                self._blame(Flag.OPEN_PREMISE, [origin.statement])
        elif isinstance(subject, Instantiated) and origin:
            values = dict(enumerate(subject.values))
            literals = [to_literal(substitute(rename(each, values), {})) for each in subject.clause.literals]
            self._write_clause(node, literals, origin, premises)

    def _write_clause(
        self, node: Node, literals: list[Literal], origin: Replayed, premises: tuple[int, ...]
    ) -> None:
        inference, statement = origin.derivation.inference, origin.derivation.statement
        step = Step("", inference, premises)
        if statement is not None:
            rule = self._base.rules[statement]
            values = dict(zip(rule.variables, origin.values, strict=True))
            literals = [instantiate(literal, values) for literal in rule.literals]
            conclusions = tuple(instantiate(conclusion, values) for conclusion, _ in directions(rule))
            equations = tuple(
                map(self._merged_equation, self._base.equations_behind(statement, origin.values))
            )
            self._premises[Premise(tuple(literals), conclusions, statement)] = len(self._steps)
            step = replace(
                self._statement_step(inference, statement, rule, origin.values), premises=equations
            )
        elif inference is Inference.APPLICATION:
            self._premises[Premise(tuple(literals), tuple(literals), None)] = None
        elif inference is Inference.GOAL:
            self._goals.append([literal.negated for literal in literals])
        elif origin.rewrite:
            equation, before, after = origin.rewrite
            substitution = (equation.negated, before.negated, after)
            self._premises[Premise(substitution, substitution, None)] = None
            self._blame(Flag.EQUALITY, self._equations_under(premises[-1]))
        if origin.is_open:
            self._blame(Flag.NON_GROUND, [statement or self._steps[premises[0]].statement])
        if inference is Inference.APPLICATION and premises:
            self._position[node] = premises[0]
        elif same := [at for at in premises if self._clauses[at] == Counter(literals)]:
            self._position[node] = same[0]
        else:
            self._add(node, literals, step)

    def _merged_equation(self, statement: StatementId) -> int:
        assert self._base.congruence
        text = spell_literal(self._base.congruence.equations[statement])
        step = Step(text, Inference.APPLICATION, (), statement)
        if step not in self._steps:
            self._steps.append(step)
            self._clauses.append(Counter())
            self._from_goal.append(False)
        return self._steps.index(step)

    def _statement_step(
        self, inference: Inference, statement: StatementId | None, rule: Rule, values: tuple[Term, ...]
    ) -> Step:
        confidence = self._confidences[statement, values] = rule.confidence_in(values)
        bindings = dict(zip(rule.variables, values, strict=True))
        exceptions = tuple(spell_literal(instantiate(each.literal, bindings)) for each in rule.exceptions)
        return Step(
            "", inference if statement else Inference.ARITHMETIC, (), statement, confidence, exceptions
        )

    def _add(self, node: Node, literals: list[Literal], step: Step) -> None:
        text = " ; ".join(map(spell_literal, literals)) or CONTRADICTION
        self._position[node] = len(self._steps)
        self._steps.append(replace(step, conclusion=text))
        self._clauses.append(Counter(literals))
        self._from_goal.append(
            step.inference is Inference.GOAL or any(self._from_goal[at] for at in step.premises)
        )

    def _equations_under(self, position: int) -> list[StatementId | None]:
        """The statements from which the equation in this step comes."""
        found, queue = [], [position]
        for at in queue:
            step = self._steps[at]
            found.append(step.statement)
            holding = (each for each in step.premises if any(map(_is_equation, self._clauses[each])))
            queue += [each for each in holding if each not in queue]
        return found

    def _mark_departures(self, budget: Budget) -> None:
        backward, by_cases = find_departures(list(self._premises), self._goals, budget)
        if Flag.EQUALITY in self.causes and not self.causes[Flag.EQUALITY]:
            self._blame(Flag.EQUALITY, [premise.statement for premise in self._premises])
        for flag, premises in ((Flag.CONTRAPOSITION, backward), (Flag.FACTORING, by_cases)):
            if premises:
                self._blame(flag, [premise.statement for premise in premises])
        resolutions = [at for at, step in enumerate(self._steps) if step.inference is Inference.RESOLUTION]
        self._mark(self._resolving(backward, resolutions), Inference.CONTRAPOSITION)
        if by_cases:
            merging = [at for at in resolutions if self._merges(*self._steps[at].premises)]
            is_marked = any(step.inference is Inference.FACTORING for step in self._steps)
            self._mark(
                merging or self._resolving(() if is_marked else by_cases, resolutions), Inference.FACTORING
            )

    def _resolving(self, premises: Iterable[Premise], resolutions: list[int]) -> list[int]:
        stated = {self._premises[premise] for premise in premises}
        return [at for at in resolutions if not stated.isdisjoint(self._steps[at].premises)]

    def _merges(self, first: int, second: int | None = None) -> bool:
        """Using the goal a second time merges it with the first."""
        return second is not None and (
            bool(self._clauses[first] & self._clauses[second])
            or (self._from_goal[first] and self._from_goal[second])
        )

    def _mark(self, positions: Iterable[int], inference: Inference) -> None:
        for at in positions:
            self._steps[at] = replace(self._steps[at], inference=inference)

    def _blame(self, flag: Flag, statements: Iterable[StatementId | None]) -> None:
        self.causes.setdefault(flag, {}).update({each: None for each in statements if each is not None})


def _is_equation(literal: Literal) -> bool:
    return literal.positive and literal.predicate == EQUALS
