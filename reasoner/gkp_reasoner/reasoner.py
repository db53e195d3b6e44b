"""The reasoner: a knowledge base that takes edits and answers queries.

A query is looked up in the report cache, else evaluated under the directed reading, and then refined by
the prover if that could add a proof (the paper's section 6.5).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from gkp_grammar.statements import Query, Rule, Statement
from gkp_reasoner.broken_input import flag_broken_input
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.grounding.merging import merged
from gkp_reasoner.evaluator.result import DirectedResult
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.linking import Linker
from gkp_reasoner.knowledge.quotient import Quotient
from gkp_reasoner.report import Flag, Report
from gkp_reasoner.report_cache import Entry, ReportCache, neighbourhood
from gkp_reasoner.settings import Model, Settings

_DEFAULTS = Settings()


class Reasoner:
    def __init__(self, statements: Iterable[Statement] = (), settings: Settings = _DEFAULTS) -> None:
        self.base = KnowledgeBase()
        self.linker = Linker(self.base)
        self.linker.update((), statements)
        self.settings = settings
        self.evaluations = 0  # how often a report was computed, rather than remembered
        self._cache = ReportCache()

    def update(self, removed: Iterable[Statement], added: Iterable[Statement]) -> None:
        removed, added = list(removed), list(added)
        linked = self.linker.update(removed, added)
        meanings = (*(statement.meaning for statement in (*removed, *added)), *linked)
        self._cache.note_edit([meaning for meaning in meanings if isinstance(meaning, Rule)], self.base)

    def configure(self, settings: Settings) -> None:
        if settings != self.settings:
            self.settings = settings
            self._cache.clear()

    def remembered(self, query: Query) -> Report | None:
        """The report, if it is known without reasoning. It may be provisional."""
        query = self.linker.host(query)
        entry = self._cache.get(query)
        return flag_broken_input(self.base, query, self._best_known(entry)) if entry else None

    def ask(
        self,
        query: Query,
        *,
        seconds: float | None = None,
        poll: Callable[[], bool] | None = None,
        refine: bool = True,
    ) -> Report:
        """Answer a query within `seconds`. If `poll` returns true, this raises `Interrupted`.

        Without `refine` the prover is not run, and a report that it could change is provisional.
        """
        settings = self.settings if seconds is None else replace(self.settings, seconds=seconds)
        budget = Budget(settings.seconds, poll)
        query = self.linker.host(query)
        entry = self._cache.get(query)
        if entry is None or _worth_more_time(
            entry.directed.report, entry.directed.settings.seconds, settings
        ):
            self.evaluations += 1
            entry = self._cache.keep(DirectedResult(merged(self.base), query, settings, budget))
        if entry.refined and _worth_more_time(entry.refined, entry.refined_seconds, settings):
            entry.refined = None
        report = self._best_known(entry)
        if refine and report.provisional:
            report = self._refine(entry, settings, budget)
        return flag_broken_input(self.base, query, report)

    def _best_known(self, entry: Entry) -> Report:
        if entry.refined:
            return entry.refined
        report = entry.directed.report
        if self.settings.model is Model.THRESHOLD:
            return report
        from gkp_reasoner.calculation.need import can_add

        return replace(report, provisional=True) if can_add(entry.directed, self.settings) else report

    def _refine(self, entry: Entry, settings: Settings, budget: Budget) -> Report:
        from gkp_reasoner.calculation.refinement import refine

        self.evaluations += 1
        directed, base = entry.directed, entry.directed.base
        if isinstance(base, Quotient) and base.functions:
            base = Quotient(self.base, base.congruence, for_prover=True)
        # The prover grounds further instances, and an interruption may leave that half done.
        if entry.spoilt or base is not directed.base:
            directed = DirectedResult(base, directed.query, settings, budget)
        entry.spoilt = True
        entry.refined = refine(directed, settings, budget)
        if base is entry.directed.base:
            entry.directed, entry.spoilt = directed, False
        entry.refined_seconds = settings.seconds
        entry.neighbourhood = neighbourhood(self.base, entry.directed.query)
        return entry.refined


def _worth_more_time(report: Report, seconds_given: float, settings: Settings) -> bool:
    flags = {*report.flags, *(flag for answer in report.answers for flag in answer.flags)}
    return settings.seconds > seconds_given and not flags.isdisjoint({Flag.SEARCH_INCOMPLETE, Flag.SAMPLED})
