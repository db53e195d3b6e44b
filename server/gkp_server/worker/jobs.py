"""The jobs that answer queries. They run in the worker."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from weakref import WeakKeyDictionary

from gkp_grammar.statements import Query, StatementId
from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.report import Report

# The last report sent for each query statement, so that an unchanged one need not be sent again.
_delivered: WeakKeyDictionary[Reasoner, dict[StatementId, Report]] = WeakKeyDictionary()


def ask(reasoner: Reasoner, poll: Callable[[], bool], query: Query, seconds: float | None) -> Report:
    return reasoner.ask(query, seconds=seconds, poll=poll)


def ask_with_envelopes(reasoner: Reasoner, poll: Callable[[], bool], query: Query, seconds: float) -> Report:
    """On a second reasoner over the same base, because other settings would clear the first one's memory."""
    twin = Reasoner(settings=replace(reasoner.settings, envelope=True))
    twin.base, twin.linker = reasoner.base, reasoner.linker
    return twin.ask(query, seconds=seconds, poll=poll)


def answer(
    reasoner: Reasoner,
    poll: Callable[[], bool],
    statement: StatementId,
    query: Query,
    seconds: float,
    refine: bool,
) -> Report:
    report = reasoner.ask(query, seconds=seconds, poll=poll, refine=refine)
    _delivered.setdefault(reasoner, {})[statement] = report
    return report


def revalidate(
    reasoner: Reasoner, _: Callable[[], bool], queries: dict[StatementId, Query]
) -> set[StatementId]:
    """The queries whose last report still holds."""
    delivered = _delivered.get(reasoner, {})
    _delivered[reasoner] = {
        statement: delivered[statement]
        for statement, query in queries.items()
        if statement in delivered and _holds(delivered[statement], reasoner.remembered(query))
    }
    return set(_delivered[reasoner])


def _holds(delivered: Report, known: Report | None) -> bool:
    if known is None or known.provisional or delivered.provisional:
        return False
    return known is delivered or known == delivered
