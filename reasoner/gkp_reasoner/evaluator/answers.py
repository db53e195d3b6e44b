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
from gkp_reasoner.evaluator.causes import Findings, Structure
from gkp_reasoner.evaluator.circuit.cycles import assume_credulously, is_well_founded, watch
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Node, Wiring
from gkp_reasoner.evaluator.counting.measurement import Value, opposite_interval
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
    unresolved: float = 0.0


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
        outcomes: dict[Literal, _Outcome] = {}
        for root, node in nodes.items():
            if node.alternates and (assumed := assume_credulously(root, structure.cycles.of(node), wiring)):
                own, loops = assumed
                outcome = self._measure([own], Structure(Circuit([own]), atoms), attacks, budget)[root]
                if outcome.findings:
                    credulous = tuple(cycle.credulous() for cycle in loops)
                    outcomes[root] = outcome._replace(cycle_caveats=(*credulous, *outcome.cycle_caveats))
        others = [node for root, node in nodes.items() if root not in outcomes]
        return outcomes | self._measure(others, structure, attacks, budget)

    def _measure(
        self, roots: Sequence[Node], structure: Structure, attacks: Sequence[Attack], budget: Budget
    ) -> dict[Literal, _Outcome]:
        """A cycle through an exception has a value only if it is resolved in every world."""
        circuit, cycles = structure.circuit, structure.all_cycles
        any_cycle = watch(circuit, cycles)
        excepted = [cycle for cycle in cycles if cycle.exception_edge]
        exception_cycle = any_cycle if len(excepted) == len(cycles) else watch(circuit, excepted)
        wanted = [root for root in roots if root not in any_cycle or is_well_founded(self._settings)]
        watchers = {
            each[root]: None for each in (any_cycle, exception_cycle) for root in wanted if root in each
        }
        whole = Circuit([*wanted, *watchers]) if watchers else circuit
        measurement = measure(whole, [*wanted, *watchers], self._settings, budget)
        findings, values = Findings(structure, measurement, attacks), measurement.values
        outcomes = {}
        for root in roots:
            outcome = _Outcome(root, structure, findings, ())
            if root in any_cycle:
                beneath, unsettled = structure.cycles.of(root), values.get(any_cycle[root])
                looping = values.get(exception_cycle[root]) if root in exception_cycle else None
                if unsettled is None or (root in exception_cycle and (looping is None or looping.share)):
                    outcome = _Outcome(
                        root, structure, None, tuple(cause for cycle in beneath for cause in cycle.causes)
                    )
                else:
                    contests = tuple(cycle.contest for cycle in beneath if cycle.contest)
                    outcome = _Outcome(root, structure, findings, contests, unsettled.share)
                    if (
                        unsettled.worlds
                        and not unsettled.share
                        and root in values
                        and not values[root].worlds
                    ):
                        values[root] = _as_sampled(values[root], unsettled.worlds)
            outcomes[root.atom] = outcome
        return outcomes

    def _literals_in(self, circuit: Circuit) -> Iterator[Literal]:
        for literal in dict.fromkeys(node.atom for node in circuit.nodes):
            atom = self._grounder.atoms[literal]
            if atom.pro:
                yield literal
            if atom.con:
                yield literal.negated

    def _complete(self, instance: Instance, outcome: _Outcome, proofs: Proofs) -> Instance:
        node, structure, findings, cycle_caveats, unresolved = outcome
        contest, cuts = structure.contested(node), tuple(structure.cuts.of(node))
        misspelt = any(cut.limit is Limit.SPELLING for cut in cuts)
        consequence = incompleteness.NO_BOUND if misspelt or not cuts else self._consequence
        if node in structure.circuit.certain and consequence == incompleteness.LOWER_BOUND:
            cuts = tuple(cut for cut in cuts if cut.error)  # more search cannot add to certainty
        answer = replace(
            instance.answer,
            calculation=Calculation.CANONICAL_ATOM if contest else instance.answer.calculation,
            polarity_status=Polarity.GUARANTEED if contest else instance.answer.polarity_status,
            coverage_status=Coverage.INCOMPLETE if cuts else Coverage.COMPLETE,
            caveats=(
                *([contest] if contest else ()),
                *instance.answer.caveats,
                *structure.open_premises(node),
                *self._surprises(node, structure),
                *cycle_caveats,
                *incompleteness.incomplete(cuts, consequence),
            ),
            unresolved=unresolved,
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

    def _surprises(self, node: Node, structure: Structure) -> Iterator[Caveat]:
        """An answer without any application may owe that to any arithmetic that the search met."""
        met = self._grounder.tables.surprises
        if met and not node.inputs:
            yield from incompleteness.surprising(met)
        elif met:
            yield from incompleteness.surprising(structure.surprises(node, met, self._base.congruence))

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


def _as_sampled(value: Value, worlds: int) -> Value:
    """That no sampled world was unresolved does not show that none is."""
    return Value(value.components, (value.components.confidence,) * 2, worlds)
