"""The directed answers for ground instances of queries: their values, with all that must be said about them.

The instances are grounded into one program, so that they share their work (the paper's section 6.4).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from gkp_grammar.formatting.printer import spell_goals
from gkp_grammar.statements import Literal
from gkp_grammar.terms import Term, Variable, variables_in
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator import incompleteness
from gkp_reasoner.evaluator.causes import MOST_CAUSES, Findings, Structure
from gkp_reasoner.evaluator.circuit.nodes import Node
from gkp_reasoner.evaluator.counting.measurement import opposite_interval
from gkp_reasoner.evaluator.evidence import Observed
from gkp_reasoner.evaluator.grounding.grounder import AT_ONCE, Grounder
from gkp_reasoner.evaluator.grounding.program import Atom, Cut
from gkp_reasoner.evaluator.lower_bounds import FIRST_BEGINNING, lower_bounds
from gkp_reasoner.evaluator.names import instance_of, spell_bindings
from gkp_reasoner.evaluator.proofs import Proofs
from gkp_reasoner.evaluator.valuation import Outcome, Valuation
from gkp_reasoner.knowledge import unification
from gkp_reasoner.knowledge.base import Signature, signature
from gkp_reasoner.report import (
    UNKNOWN,
    Answer,
    Calculation,
    Caveat,
    Components,
    Coverage,
    Flag,
    Limit,
    Polarity,
    Proof,
)
from gkp_reasoner.settings import Model, Settings

# For each second of the query's limit.
GROUNDING_STEPS_PER_SECOND = 100_000
_FEWEST_STEPS = 10_000
# To wire, count and report an atom that is easy.
_SECONDS_PER_ATOM = 1e-4


def grounding_steps(settings: Settings) -> float:
    return max(GROUNDING_STEPS_PER_SECOND * settings.seconds, _FEWEST_STEPS)


@dataclass(slots=True)
class Instance:
    """One answer, with what the choice of calculation needs to know about it."""

    values: Mapping[Variable, Term]  # of the query's variables
    goals: tuple[Literal, ...]  # a variable that the answer keeps is a constant that nothing names
    literal: Literal  # stands for the goals in the ground program
    answer: Answer
    is_general: bool = False  # a value keeps a variable
    contested: bool = False
    cycles: tuple[Caveat, ...] = ()  # why the directed reading has no value
    cuts: tuple[Cut, ...] = ()
    groups: int = 0  # of the evidence that bears on it
    stopped_by: Limit | None = None  # before it had any value


Goals = tuple[Literal, ...]


class _Question(NamedTuple):
    asked: Goals  # the query's own
    values: Mapping[Variable, Term]
    shown: Goals  # with those values
    goals: Goals  # and in normal form, with a constant for each variable that they keep
    is_general: bool


class Answering:
    def __init__(self, grounder: Grounder, observed: Observed | None, settings: Settings) -> None:
        self.grounder, self.observed, self.settings = grounder, observed, settings
        self._base = grounder.tables.base
        self._consequences: dict[tuple[Signature, ...], str] = {}
        self._uncontested = (
            (Calculation.CANONICAL_ATOM, Coverage.COMPLETE, Polarity.GUARANTEED)
            if settings.model is Model.THRESHOLD
            else (Calculation.FLAT, Coverage.COMPLETE, Polarity.NOT_GUARANTEED)
        )

    def answer(
        self,
        asked: Sequence[tuple[Goals, Mapping[Variable, Term]]],
        budget: Budget,
        effort: float = 1.0,
        estimates: bool = True,
        is_unattacked: bool = False,
    ) -> list[Instance]:
        """For each query's goals, with values for their variables. Of very many, as many as time allows."""
        grounder, steps = self.grounder, grounding_steps(self.settings)
        grounder.tables.budget = budget.part(0.5, effort * steps)
        grounder.reserve, grounder.cutoff = budget.part(0.6, steps / 4), budget.part(0.7)
        questions: list[_Question] = []
        literals: list[Literal] = []
        is_given_up = partial(self._is_overgrown, list({goals: None for goals, _ in asked}))
        while len(questions) < len(asked):
            some = [self._question(*each) for each in asked[len(questions) : len(questions) + AT_ONCE]]
            questions += some
            literals += grounder.ground_all([each.goals for each in some], is_given_up)
            if len(grounder.atoms) * _SECONDS_PER_ATOM > budget.seconds_left:
                break
        grounder.reserve = grounder.cutoff = None
        cuts = grounder.resting_on_given_up()
        overgrown = (
            {literal: cuts[literal.atom] for literal in literals if literal.atom in cuts} if cuts else {}
        )
        outcomes: dict[Literal, Outcome] = {}
        limit, proofs = Limit.TIME, Proofs(grounder.atoms)
        if whole := [literal.atom for literal in literals if literal not in overgrown]:
            share = budget.part(0.5 if overgrown else 1.0)
            valuation = Valuation(grounder, self.observed, self.settings, estimates, share)
            try:
                outcomes = valuation.of(whole, None if is_unattacked else budget.part(0.1, steps / 4))
            except Exhausted as stop:
                limit = stop.limit
        bounds = lower_bounds(grounder, overgrown, self.settings, budget.part(0.8)) if estimates else {}
        answered, proofs_of_parts = [], dict[int, Proofs]()
        for question, literal in zip(questions, literals, strict=True):
            budget.stay_responsive()
            if outcome := outcomes.get(literal.atom):
                answered.append(self._complete(question, literal, outcome, proofs))
            elif bound := bounds.get(literal):
                own = proofs_of_parts.get(id(bound.atoms)) or Proofs(bound.atoms)
                proofs_of_parts[id(bound.atoms)] = own
                answered.append(
                    self._complete(question, literal, bound.outcome, own, has_proofs=bound.support > 0)
                )
            else:
                answered.append(without_value(self._instance(question, literal), limit))
        return answered

    def _is_overgrown(self, asked: Sequence[Goals], atom: Atom) -> bool:
        """Whether a large search for it was cut short, so that the most to be had is a lower bound."""
        tables = self.grounder.tables
        if not atom.cuts or not tables.was_cut or tables.recorded < FIRST_BEGINNING or self.observed:
            return False
        is_for_budget = all(cut.limit in (Limit.TIME, Limit.SIZE, Limit.ANSWERS) for cut in atom.cuts)
        consequences = (self._consequence(goals) == incompleteness.LOWER_BOUND for goals in asked)
        return (
            is_for_budget
            and bool(atom.both)
            and not tables.is_folded(atom.both[0].conclusion)
            and all(consequences)
        )

    def _question(self, asked: Goals, values: Mapping[Variable, Term]) -> _Question:
        goals = shown = instance_of(asked, values) if values else asked
        terms = [arg for goal in shown for arg in goal.args if type(arg) is not str]
        if kept := terms and variables_in(terms):
            anyone: dict[Variable, Term] = {variable: f"$any_{variable.name}" for variable in kept}
            goals = tuple(unification.instantiate(goal, anyone) for goal in shown)
        return _Question(asked, values, shown, tuple(map(self._base.normal, goals)), bool(kept))

    def _instance(
        self,
        question: _Question,
        literal: Literal,
        components: Components = UNKNOWN,
        proofs: tuple[Sequence[Proof], Sequence[Proof]] = ((), ()),
    ) -> Instance:
        caveats: tuple[Caveat, ...] = ()
        if question.is_general:
            applications = self.grounder.atoms[literal.atom].side(literal.positive)
            statements = tuple({each.statement: None for each in applications if each.statement is not None})
            detail = (
                "The value is that of an individual whom no statement names. It is no bound for the others."
            )
            caveats = (Caveat(Flag.NON_GROUND, statements, detail=detail),)
        spelled, bindings = spell_goals(question.shown), spell_bindings(question.values)
        answer = Answer(spelled, bindings, components, *self._uncontested, caveats, (), *proofs)
        return Instance(question.values, question.goals, literal, answer, question.is_general)

    def _complete(
        self,
        question: _Question,
        literal: Literal,
        outcome: Outcome,
        proofs: Proofs,
        has_proofs: bool = False,
    ) -> Instance:
        node, anchor, structure, findings, cycle_caveats, unresolved, groups, prior = outcome
        asked, observed, blocked = question.asked, self.observed, self.grounder.tables.guards.blocked
        if findings and not (observed or blocked or cycle_caveats or self.settings.envelope):
            value = findings.measurement.values.get(node)
            if value and not (value.worlds or findings.has_causes(node) or self.grounder.tables.surprises):
                components = value.components if literal.positive else value.components.opposite
                return self._instance(question, literal, components, proofs.of(literal, asked, is_whole=True))
        contest = structure.contested(node)
        if blocked:  # which answers they bear on was not kept
            contest = Caveat(Flag.CONTESTED, tuple(filter(None, blocked))[:MOST_CAUSES])
        unobserved = observed.cuts if observed else ()
        cuts = tuple(dict.fromkeys((*structure.cuts.of(anchor), *unobserved)))
        is_monotone = cuts and not (groups or unobserved or any(cut.limit is Limit.SPELLING for cut in cuts))
        consequence = self._consequence(asked) if is_monotone else incompleteness.NO_BOUND
        if node in structure.circuit.certain and consequence == incompleteness.LOWER_BOUND:
            cuts = tuple(cut for cut in cuts if cut.error)  # more search cannot add to certainty
        instance = self._instance(
            question, literal, UNKNOWN, proofs.of(literal, asked, is_whole=has_proofs or not cuts)
        )
        instance.answer = answer = replace(
            instance.answer,
            calculation=Calculation.CANONICAL_ATOM if contest else instance.answer.calculation,
            polarity_status=Polarity.GUARANTEED if contest else instance.answer.polarity_status,
            coverage_status=Coverage.INCOMPLETE if cuts else Coverage.COMPLETE,
            caveats=(
                *([contest] if contest else ()),
                *instance.answer.caveats,
                *structure.open_premises(anchor),
                *self._surprises(node, structure),
                *cycle_caveats,
                *incompleteness.incomplete(cuts, consequence),
            ),
            unresolved=unresolved,
            prior=prior and (prior if literal.positive else prior.opposite),
        )
        instance.contested, instance.cuts, instance.groups = contest is not None, cuts, groups
        if groups and (reason := _why_unconditioned(node, findings)):
            return self.unconditioned(instance, reason)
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
            return without_value(instance, Limit.TIME)
        instance.answer = self._with_value(instance, node, findings)
        return instance

    def _surprises(self, node: Node, structure: Structure) -> Iterator[Caveat]:
        """An answer without any application may owe that to any arithmetic that the search met."""
        met = self.grounder.tables.surprises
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
        envelope = findings.measurement.envelopes.get(node) if self.settings.envelope else None
        envelope = envelope if positive else opposite_interval(envelope)
        if self.settings.envelope and envelope is None and not sources:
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

    def unconditioned(self, instance: Instance, reason: str) -> Instance:
        """The prior is never shown in place of a value under the evidence."""
        assert self.observed
        seen = self.observed.members(instance.groups) or self.observed.seen
        statements = tuple({each.statement: None for each in seen})[:MOST_CAUSES]
        before, caveat = (
            instance.answer,
            Caveat(Flag.UNUSABLE_EVIDENCE, statements, detail=f"{reason} {incompleteness.NO_VALUE}"),
        )
        answer = Answer(
            before.literal,
            before.bindings,
            UNKNOWN,
            before.calculation,
            Coverage.INCOMPLETE,
            Polarity.NOT_GUARANTEED,
            (caveat,),
            prior=before.prior,
        )
        return replace(instance, answer=answer, cuts=(), contested=False)

    def _consequence(self, goals: Goals) -> str:
        if (key := tuple(map(signature, goals))) not in self._consequences:
            bounded = incompleteness.can_only_grow(self._base, goals, self.grounder.tables.footprint)
            self._consequences[key] = incompleteness.LOWER_BOUND if bounded else incompleteness.NO_BOUND
        return self._consequences[key]


def _why_unconditioned(node: Node, findings: Findings | None) -> str | None:
    if findings is None:
        return "A cycle leaves only the value from proofs, which cannot take evidence into account."
    if findings.measurement.starved and node not in findings.measurement.values:
        return "The evidence is too costly to count, and too rare to sample."
    return (
        "No world that was found agrees with the evidence."
        if findings.measurement.log_kept == -math.inf
        else None
    )


def without_value(instance: Instance, limit: Limit) -> Instance:
    cut = Cut(limit, None)
    kept = [caveat for caveat in instance.answer.caveats if caveat.flag is not Flag.SEARCH_INCOMPLETE]
    answer = replace(
        instance.answer,
        coverage_status=Coverage.INCOMPLETE,
        caveats=(*kept, *incompleteness.incomplete([cut], incompleteness.NO_VALUE)),
    )
    return replace(instance, answer=answer, cuts=(*instance.cuts, cut), stopped_by=limit)
