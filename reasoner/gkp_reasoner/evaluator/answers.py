"""The directed answer for ground instances of a query: grounded, wired and measured together.

The instances are grounded into one program and wired into one circuit, so that they share their work. A
loop of defaults through an instance is wired once more for it, assuming that it holds (the paper's
appendix B.3).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from gkp_grammar.formatting.printer import spell_goals
from gkp_grammar.statements import Literal
from gkp_grammar.terms import Term, Variable, variables_in
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator import incompleteness
from gkp_reasoner.evaluator.causes import MOST_CAUSES, Findings, Structure
from gkp_reasoner.evaluator.circuit.nodes import Assumption, Circuit, Node, Wiring
from gkp_reasoner.evaluator.counting.measurement import opposite_interval
from gkp_reasoner.evaluator.counting.portfolio import measure
from gkp_reasoner.evaluator.grounding.backward_attacks import Attack, find_attacks
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.program import Cut
from gkp_reasoner.evaluator.names import instance_of, spell_bindings
from gkp_reasoner.evaluator.proofs import Proofs
from gkp_reasoner.knowledge import unification
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.report import UNKNOWN, Answer, Calculation, Caveat, Coverage, Flag, Limit, Polarity
from gkp_reasoner.settings import Model, Settings

# For each second of the query's limit.
GROUNDING_STEPS_PER_SECOND = 100_000
_FEWEST_STEPS = 10_000


def grounding_steps(settings: Settings) -> float:
    return max(GROUNDING_STEPS_PER_SECOND * settings.seconds, _FEWEST_STEPS)


@dataclass(frozen=True, slots=True)
class Instance:
    """One answer, with what the choice of calculation needs to know about it."""

    values: Mapping[Variable, Term]  # of the query's variables
    goals: tuple[Literal, ...]  # a variable that the answer keeps is a constant that nothing names
    literal: Literal  # stands for the goals in the ground program
    answer: Answer
    contested: bool = False
    cycles: tuple[Caveat, ...] = ()  # why the directed reading has no value
    cuts: tuple[Cut, ...] = ()


class _Outcome(NamedTuple):
    node: Node
    structure: Structure
    findings: Findings | None  # None if there is no value
    cycle_caveats: tuple[Caveat, ...]


class Answering:
    def __init__(
        self, base: KnowledgeBase, goals: tuple[Literal, ...], grounder: Grounder, settings: Settings
    ) -> None:
        self._base, self._goals, self._grounder, self._settings = base, goals, grounder, settings

    def answer(
        self, solutions: Sequence[Mapping[Variable, Term]], budget: Budget, effort: float = 1.0
    ) -> list[Instance]:
        grounder = self._grounder
        grounder.tables.budget = budget.part(0.5, effort * grounding_steps(self._settings))
        grounder.reserve = budget.part(0.6, grounding_steps(self._settings) / 4)
        instances = [self._unanswered(values) for values in solutions]
        grounder.reserve = None
        try:
            outcomes = self._evaluate([instance.literal.atom for instance in instances], budget)
        except Exhausted as stop:
            return [_without_value(instance, stop.limit) for instance in instances]
        proofs = Proofs(grounder.atoms, budget)
        answered = []
        for instance in instances:
            budget.stay_responsive()
            answered.append(self._complete(instance, outcomes[instance.literal.atom], proofs))
        return answered

    def _unanswered(self, values: Mapping[Variable, Term]) -> Instance:
        shown = instance_of(self._goals, values)
        kept = variables_in(arg for goal in shown for arg in goal.args)
        anyone: dict[Variable, Term] = {variable: f"$any_{variable.name}" for variable in kept}
        goals = tuple(unification.instantiate(goal, anyone) for goal in shown) if kept else shown
        goals = tuple(map(self._base.normal, goals))
        literal = self._grounder.ground(goals)
        caveats = []
        if kept:
            applications = self._grounder.atoms[literal.atom].side(literal.positive)
            statements = tuple({each.statement: None for each in applications if each.statement is not None})
            detail = (
                "The value is that of an individual whom no statement names. It is no bound for the others."
            )
            caveats.append(Caveat(Flag.NON_GROUND, statements, detail=detail))
        by_thresholds = self._settings.model is Model.THRESHOLD
        answer = Answer(
            spell_goals(shown),
            spell_bindings(values),
            UNKNOWN,
            Calculation.CANONICAL_ATOM if by_thresholds else Calculation.FLAT,
            Coverage.COMPLETE,
            Polarity.GUARANTEED if by_thresholds else Polarity.NOT_GUARANTEED,
            tuple(caveats),
        )
        return Instance(values, goals, literal, answer)

    def _evaluate(self, roots: Sequence[Literal], budget: Budget) -> dict[Literal, _Outcome]:
        atoms = self._grounder.atoms
        wiring = Wiring(atoms, self._settings, budget)
        nodes = wiring.wire(roots)
        structure = Structure(Circuit(nodes.values()), atoms)
        self._grounder.tables.budget = budget.part(0.1, grounding_steps(self._settings) / 4)
        attacks = find_attacks(self._base, self._grounder, self._literals_in(structure.circuit))
        acyclic = [node for node in nodes.values() if not structure.cycles.of(node)]
        findings = Findings(structure, measure(structure.circuit, acyclic, self._settings, budget), attacks)
        outcomes = {node.atom: _Outcome(node, structure, findings, ()) for node in acyclic}
        for root, node in nodes.items():
            if root not in outcomes:
                outcomes[root] = self._in_cycle(node, structure, wiring, attacks, budget)
        return outcomes

    def _literals_in(self, circuit: Circuit) -> Iterator[Literal]:
        for literal in dict.fromkeys(node.atom for node in circuit.nodes):
            atom = self._grounder.atoms[literal]
            if atom.pro:
                yield literal
            if atom.con:
                yield literal.negated

    def _in_cycle(
        self, node: Node, structure: Structure, wiring: Wiring, attacks: Sequence[Attack], budget: Budget
    ) -> _Outcome:
        cycles = structure.cycles.of(node)
        contexts = [
            {member.absent for member in cycle.members if member.atom == node.atom} for cycle in cycles
        ]
        if len(cycles) < MOST_CAUSES and all(contexts) and all(cycle.even for cycle in cycles):
            assumption = Assumption(node.atom, frozenset().union(*contexts), wiring.loop_through(node.atom))
            root = wiring.wire([node.atom], assumption)[node.atom]
            assuming = Structure(Circuit([root]), self._grounder.atoms)
            if not assuming.cycles.of(root):
                findings = Findings(
                    assuming, measure(assuming.circuit, [root], self._settings, budget), attacks
                )
                return _Outcome(root, assuming, findings, tuple(cycle.credulous() for cycle in cycles))
            cycles = assuming.cycles.of(root)
        return _Outcome(node, structure, None, tuple(cause for cycle in cycles for cause in cycle.causes))

    def _complete(self, instance: Instance, outcome: _Outcome, proofs: Proofs) -> Instance:
        node, structure, findings, cycle_caveats = outcome
        contest, cuts = structure.contested(node), tuple(structure.cuts.of(node))
        if cuts and node in structure.circuit.certain and self._consequence == incompleteness.LOWER_BOUND:
            cuts = ()  # more search cannot add to certainty
        answer = replace(
            instance.answer,
            calculation=Calculation.CANONICAL_ATOM if contest else instance.answer.calculation,
            polarity_status=Polarity.GUARANTEED if contest else instance.answer.polarity_status,
            coverage_status=Coverage.INCOMPLETE if cuts else Coverage.COMPLETE,
            caveats=(
                *([contest] if contest else ()),
                *instance.answer.caveats,
                *structure.open_premises(node),
                *cycle_caveats,
                *incompleteness.incomplete(cuts, self._consequence if cuts else ""),
            ),
            proofs_for=proofs.of(instance.literal),
            proofs_against=proofs.of(instance.literal.negated),
        )
        instance = replace(instance, answer=answer, contested=contest is not None, cuts=cuts)
        if findings is None:
            detail = f"The directed reading is not defined here. {incompleteness.NO_VALUE}"
            causes = tuple({statement: None for cause in cycle_caveats for statement in cause.statements})
            answer = replace(
                answer,
                coverage_status=Coverage.UNSUPPORTED_FRAGMENT,
                polarity_status=Polarity.NOT_GUARANTEED,
                caveats=(*answer.caveats, Caveat(Flag.SCRUTINY_INCOMPLETE, causes, detail=detail)),
            )
            return replace(instance, answer=answer, cycles=cycle_caveats)
        if node not in findings.measurement.values:
            return _without_value(instance, Limit.TIME)
        return replace(instance, answer=self._with_value(instance, node, findings))

    def _with_value(self, instance: Instance, node: Node, findings: Findings) -> Answer:
        answer, positive = instance.answer, instance.literal.positive
        components, interval, worlds = findings.measurement.values[node].seen_from(positive)
        sources = findings.conflict_sources(node)
        caveats = (*answer.caveats, *findings.caveats(node, instance.contested))
        if worlds:
            caveats += (incompleteness.sampled(worlds, answer.proofs_for),)
        envelope = findings.measurement.envelopes.get(node) if self._settings.envelope else None
        envelope = envelope if positive else opposite_interval(envelope)
        if self._settings.envelope and envelope is None and not sources:
            envelope = interval or (components.confidence,) * 2
        return replace(
            answer,
            components=components,
            calculation=Calculation.SAMPLED if worlds else answer.calculation,
            caveats=caveats,
            conflict_sources=sources,
            interval=interval,
            envelope=envelope,
        )

    @cached_property
    def _consequence(self) -> str:
        bounded = incompleteness.can_only_grow(self._base, self._goals, self._grounder.tables.footprint)
        return incompleteness.LOWER_BOUND if bounded else incompleteness.NO_BOUND


def _without_value(instance: Instance, limit: Limit) -> Instance:
    cut = Cut(limit, None)
    kept = [caveat for caveat in instance.answer.caveats if caveat.flag is not Flag.SEARCH_INCOMPLETE]
    answer = replace(
        instance.answer,
        coverage_status=Coverage.INCOMPLETE,
        caveats=(*kept, *incompleteness.incomplete([cut], incompleteness.NO_VALUE)),
    )
    return replace(instance, answer=answer, cuts=(*instance.cuts, cut))
