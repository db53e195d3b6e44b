"""What the worker does for explanations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from gkp_grammar.statements import Query, StatementId
from gkp_reasoner.explanations.data import Explanation, Ranking
from gkp_reasoner.explanations.explanation import choose_answer, explain
from gkp_reasoner.explanations.extent import Extent
from gkp_reasoner.explanations.influence import rank_statements
from gkp_reasoner.explanations.what_if import with_confidence
from gkp_reasoner.reasoner import Reasoner

# A job asks up to twice, and then draws or ranks. Each of these may take a query's time limit.
TIME_LIMITS_PER_JOB = 6


class Preview(NamedTuple):
    statement: StatementId
    confidence: float


def explain_job(
    reasoner: Reasoner,
    poll: Callable[[], bool],
    query: Query,
    literal: str | None,
    extent: Extent,
    preview: Preview | None,
) -> Explanation:
    if preview and preview.statement in reasoner.base.rules:
        reasoner = with_confidence(reasoner, *preview, poll)
    reasoner.ask(query, poll=poll)  # remembered for the next atom that is opened
    explanation = explain(reasoner, query, literal, extent=extent, poll=poll)
    answers = tuple(replace(each, proofs_for=(), proofs_against=()) for each in explanation.report.answers)
    return replace(explanation, report=replace(explanation.report, answers=answers))


def rank_job(reasoner: Reasoner, poll: Callable[[], bool], query: Query, literal: str | None) -> Ranking:
    answer = choose_answer(reasoner, query, reasoner.ask(query, poll=poll), literal, poll)
    return rank_statements(reasoner, query, answer, poll=poll) if answer else Ranking((), 0)
