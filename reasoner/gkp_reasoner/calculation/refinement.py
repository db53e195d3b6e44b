"""The directed report refined by the prover: further answers, and for each the calculation that applies.

The prover first looks for instances that only it can prove, by an answer literal (Green, 1969). Each
instance then goes through the selection of the paper's section 6.5.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gkp_grammar.terms import Term, Variable, variables_in
from gkp_reasoner.budget import Budget
from gkp_reasoner.calculation.disjunctive import disjunctive_answers
from gkp_reasoner.calculation.need import is_stalled, may_find_answers
from gkp_reasoner.calculation.selection import Selection
from gkp_reasoner.evaluator import incompleteness
from gkp_reasoner.evaluator.answers import Instance
from gkp_reasoner.evaluator.result import DirectedResult, readable
from gkp_reasoner.knowledge import unification
from gkp_reasoner.prover.prover import Prover
from gkp_reasoner.report import Answer, Report, assemble_report
from gkp_reasoner.settings import Settings

# Beside an answer that keeps a variable, this many named instances are looked at for another value.
_MOST_NAMED_INSTANCES = 50


def refine(directed: DirectedResult, settings: Settings, budget: Budget) -> Report:
    base = directed.base
    trusts_tables = not directed.incomplete and not any(map(is_stalled, directed.instances))
    prover = Prover(base, settings.seconds, trusts_tables, budget)
    instances, caveats = list(directed.instances), directed.report.caveats
    if may_find_answers(base, directed):
        found, cut = prover.answers(directed.goals, directed.variables)
        instances += _unlisted(directed, [readable(each) for each in found], instances, budget)
        if cut and not caveats:
            caveats = tuple(incompleteness.incomplete([cut], incompleteness.MORE_ANSWERS))
    selection = Selection(directed, prover, settings, budget)

    def answers_of(batch: Sequence[Instance]) -> list[Answer]:
        return [selection.answer(each, len(batch) - at) for at, each in enumerate(batch, start=1)]

    refined = list(zip(instances, answers_of(instances), strict=True))
    # A contested answer has its directed value, in which the proof that suggested it has no part.
    answered = [
        (instance, answer)
        for at, (instance, answer) in enumerate(refined)
        if at < len(directed.instances) or not instance.contested or answer.proofs_for or not answer.exact
    ]
    for general, answer in refined:
        if answer is not general.answer and variables_in(general.values.values()):
            named = _unlisted(directed, _named_instances(directed, general), instances, budget)
            instances += named
            pairs = zip(named, answers_of(named), strict=True)
            answered += [(instance, own) for instance, own in pairs if own.components != answer.components]
    answers = directed.listed(answered)
    answers += disjunctive_answers(directed, [instance for instance, _ in answered], refine, settings, budget)
    return assemble_report(directed.report.query, answers, caveats)


def _unlisted(
    directed: DirectedResult,
    solutions: Sequence[Mapping[Variable, Term]],
    listed: Sequence[Instance],
    budget: Budget,
) -> list[Instance]:
    if congruence := directed.base.congruence:
        solutions = [{name: congruence.normal(value) for name, value in each.items()} for each in solutions]
    known = {tuple(readable(instance.values).values()) for instance in listed}
    fresh = {values: each for each in solutions if (values := tuple(each.values())) not in known}
    return directed.evaluate(list(fresh.values()), budget) if fresh else []


def _named_instances(directed: DirectedResult, general: Instance) -> list[Mapping[Variable, Term]]:
    kept, tables = variables_in(general.values.values()), directed.grounder.tables
    if len(tables.named_constants()) ** len(kept) > _MOST_NAMED_INSTANCES:
        return []
    named = (
        unification.replace(general.values.values(), choice) for choice in tables.over_constants(kept)[0]
    )
    return [dict(zip(general.values, values, strict=True)) for values in named]
