"""After an edit that changes only confidences: the same ground program with other weights, counted again.

Which applications there are depends on a confidence only through whether it is 0, 1 or between. This is the
separation of structure from weights in knowledge compilation (Darwiche and Marquis, 2002).
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import count, islice, takewhile
from typing import TypeAlias

from gkp_grammar.statements import Literal, Rule, Statement, StatementId, part_id
from gkp_grammar.terms import variables_in
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.answers import Answering, Instance
from gkp_reasoner.evaluator.evidence import Observed
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.program import Application, users_among
from gkp_reasoner.evaluator.result import DirectedResult
from gkp_reasoner.graphs import reachable
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.report import Coverage, Flag
from gkp_reasoner.settings import Settings

Filed: TypeAlias = tuple[StatementId, Rule]
# For each rule that an edit took out of the base, the one that differs from it in confidence alone.
Successors: TypeAlias = Mapping[StatementId, Filed]


def rules_of(statements: Iterable[Statement], base: KnowledgeBase) -> list[Filed]:
    """None at all, unless each statement has some."""
    found = []
    for statement in statements:
        if statement.id not in base.rules:
            return []
        parts = takewhile(base.rules.__contains__, (part_id(statement.id, at) for at in count()))
        found += [(part, base.rules[part]) for part in parts]
    return found


def successors_of(before: Sequence[Filed], after: Sequence[Filed]) -> Successors:
    """None at all, unless each rule has one."""
    if len(before) == len(after) and all(
        _shape(old) == _shape(new) for (_, old), (_, new) in zip(before, after, strict=True)
    ):
        return {old: new for (old, _), new in zip(before, after, strict=True)}
    return {}


def _shape(rule: Rule) -> object:
    """All that grounding reads of a rule. It is text, because `7` equals `7.0`."""
    if rule.drawn is None:
        return repr(rule._replace(confidence=0.5)), rule.confidence == 1
    lottery, head = rule.drawn
    # Whether computed confidences add up is found while grounding, and a head never drawn has no rule.
    if lottery.is_computed or 0 in lottery.chances:
        return lottery
    return repr(rule._replace(confidence=0.5, drawn=None)), rule.confidence == 1, lottery.variables, head


def can_reweigh(grounder: Grounder) -> bool:
    """Whether all that the search has to say about statements is in the ground program."""
    tables = grounder.tables
    is_cut = tables.was_cut or any(atom.cuts for atom in grounder.atoms.values())
    return not (is_cut or tables.surprises or tables.base.congruence)


def reweighed(grounder: Grounder, successors: Successors) -> tuple[Grounder, Collection[Literal]]:
    """A copy, since the proofs of old reports are yet to be read, and the atoms whose values may change.

    The copy's tables still have the old rules, so nothing may be added to its ground program.
    """

    def renewed(applications: list[Application]) -> Iterator[Application]:
        for each in applications:
            successor = successors.get(each.statement) if each.statement is not None else None
            yield replace(each, statement=successor[0], rule=successor[1]) if successor else each

    twin, changed = copy(grounder), {}
    users = users_among(grounder.atoms)
    for literal, atom in grounder.atoms.items():
        if any(each.statement in successors for each in (*atom.pro, *atom.con)):
            changed[literal] = replace(atom, pro=list(renewed(atom.pro)), con=list(renewed(atom.con)))
    twin.atoms = {**grounder.atoms, **changed}
    return twin, reachable(changed, lambda literal: users.get(literal, ()))


def can_recount(result: DirectedResult) -> bool:
    return result.incomplete is None and all(map(_rests_on_the_program, result.instances))


def _rests_on_the_program(instance: Instance) -> bool:
    """An attack is found in the tables. Named instances are listed beside a general one by their values."""
    answer = instance.answer
    return not (
        answer.coverage_status is Coverage.INCOMPLETE
        or Flag.DIRECTED_READING in answer.flags
        or variables_in(instance.values.values())
    )


def recount(
    results: Sequence[DirectedResult], observed: Observed | None, settings: Settings, budget: Budget
) -> Iterator[DirectedResult]:
    """Results with one ground program, in one circuit. If they share it, only the exact ones are given."""
    answering, is_shared = Answering(results[0].grounder, observed, settings), results[0].is_shared
    asked = [(result.query.goals, each.values) for result in results for each in result.instances]
    instances = iter(answering.answer(asked, budget, estimates=not is_shared, is_unattacked=True))
    for result in results:
        again = result.with_instances(answering, list(islice(instances, len(result.instances))))
        if (
            len(again.instances) == len(result.instances)
            and can_recount(again)
            and (again.is_whole or not is_shared)
        ):
            yield again
