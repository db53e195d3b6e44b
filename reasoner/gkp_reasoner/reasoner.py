"""The reasoner: a knowledge base that takes edits and answers queries.

A query is looked up in the report cache, else counted again if only confidences changed, else evaluated
under the directed reading. It is then refined by the prover if that could add a proof (the paper's section
6.5).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from gkp_grammar.statements import Query, Rule, Statement
from gkp_reasoner.broken_input import flag_broken_input
from gkp_reasoner.budget import Budget, Interrupted
from gkp_reasoner.calculation.need import can_add
from gkp_reasoner.evaluator.answers import grounding_steps
from gkp_reasoner.evaluator.evidence import Observed
from gkp_reasoner.evaluator.grounding.merging import merged
from gkp_reasoner.evaluator.recount import recount, rules_of, successors_of
from gkp_reasoner.evaluator.result import DirectedResult, evaluate_alone, evaluate_together, new_grounder
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.linking import Linker
from gkp_reasoner.knowledge.neighbourhood import neighbourhood
from gkp_reasoner.knowledge.quotient import Quotient
from gkp_reasoner.report import Caveat, EvidenceShare, Flag, Report, assemble_report, unalike
from gkp_reasoner.report_cache import MOST_CHANGES, Entry, ReportCache
from gkp_reasoner.settings import Model, Settings

_DEFAULTS = Settings()


class Reasoner:
    def __init__(self, statements: Iterable[Statement] = (), settings: Settings = _DEFAULTS) -> None:
        self.base = KnowledgeBase()
        self.linker = Linker(self.base)
        self.linker.update((), statements)
        self.settings = settings
        self.evaluations = 0  # how often a report was computed, rather than remembered
        self.is_sharing = False  # for `poll`: the work under way serves other queries too
        self._cache = ReportCache()

    def update(self, removed: Iterable[Statement], added: Iterable[Statement]) -> None:
        removed, added = list(removed), list(added)
        # Loading a base is not slowed by looking for what replaces what.
        before = rules_of(removed, self.base) if len(removed) == len(added) <= MOST_CHANGES else []
        linked = self.linker.update(removed, added)
        meanings = (*(statement.meaning for statement in (*removed, *added)), *linked)
        changed = [meaning for meaning in meanings if isinstance(meaning, Rule)]
        successors = successors_of(before, rules_of(added, self.base)) if before else {}
        self._cache.note_edit(changed, self.base, successors)

    def configure(self, settings: Settings) -> None:
        if settings != self.settings:
            self.settings = settings
            self._cache.clear()

    def remembered(self, query: Query) -> Report | None:
        """The report, if it is known without reasoning. It may be provisional."""
        query = self.linker.host(query)
        observed = self._cache.observed
        if self.linker.evidence != (observed.evidence if observed else {}):
            return None
        entry, summary = self._cache.get(query), observed.known_summary if observed else None
        if entry is None or (observed and not summary):
            return None
        return flag_broken_input(self.base, query, _under_evidence(entry, self._best_known(entry), summary))

    def remembered_grounding(self, query: Query) -> DirectedResult | None:
        """What lies behind the remembered report. Its ground program may be read, but not added to."""
        entry = self._cache.get(self.linker.host(query)) if self.remembered(query) else None
        return entry.directed if entry else None

    def ask(
        self,
        query: Query,
        *,
        seconds: float | None = None,
        poll: Callable[[], bool] | None = None,
        refine: bool = True,
        with_the_rest: bool = False,
    ) -> Report:
        """Answer a query within `seconds`. If `poll` returns true, this raises `Interrupted`.

        Without `refine` the prover is not run, and a report that it could change is provisional. Under
        evidence, or `with_the_rest`, a query that the base states is evaluated together with its others. So
        it is once those asked before it have turned out to ground the same atoms.
        """
        settings = self.settings if seconds is None else replace(self.settings, seconds=seconds)
        budget = Budget(settings.seconds, poll)
        query = self.linker.host(query)
        self.is_sharing = True
        try:
            observed = self._observed(settings, budget)
            entry = self._cache.get(query) or self._recount(query, settings, budget)
            if entry is None and (observed or with_the_rest or self._cache.queries_overlap):
                entry = self._evaluate_with_the_rest(query, settings, budget)
        except Interrupted:
            self._cache.observed = None  # its ground program may be half done
            raise
        self.is_sharing = False
        if entry is None or _worth_more_time(
            entry.directed.report, entry.directed.settings.seconds, settings
        ):
            self.evaluations += 1
            entry = self._cache.keep(evaluate_alone(merged(self.base), query, observed, settings, budget))
            self._cache.note_grounded(entry.directed.grounder.atoms)
        if entry.refined and _worth_more_time(entry.refined, entry.refined_seconds, settings):
            entry.refined = None
        summary = observed.summary(Budget(settings.seconds, poll)) if observed else None
        report = self._best_known(entry)
        if refine and report.provisional and not (summary and summary[1]):
            report = self._refine(entry, settings, budget)
        return flag_broken_input(self.base, query, _under_evidence(entry, report, summary))

    def _observed(self, settings: Settings, budget: Budget) -> Observed | None:
        known, reweighed, evidence = self._cache.observed, self._cache.reweighed, self.linker.evidence
        if known and known.cuts and settings.seconds > known.settings.seconds:
            known = None
        if (known.evidence if known else {}) != evidence or (self._cache.had_evidence and not evidence):
            observed = None
            if evidence:
                if reweighed and reweighed.evidence == evidence and not known:
                    grounder = reweighed.grounder
                elif known and not (known.grounder.tables.was_cut or reweighed):
                    grounder = known.grounder
                else:
                    grounder = new_grounder(merged(self.base), (), settings, budget)
                grounder.tables.budget = budget.part(0.4, grounding_steps(settings))
                observed = Observed(evidence, grounder, settings, budget)
            self._cache.note_evidence(observed)
        return self._cache.observed

    def _recount(self, query: Query, settings: Settings, budget: Budget) -> Entry | None:
        cache = self._cache
        if stale := cache.stale_with(query):
            share = 0.5 if stale[0].is_shared else 1.0  # what is not exact together is yet to be tried alone
            recounted = list(recount(stale, cache.observed, settings, budget.part(share)))
            self.evaluations += len(recounted)
            cache.replace_stale(stale, recounted)
        return cache.get(query)

    def _evaluate_with_the_rest(self, query: Query, settings: Settings, budget: Budget) -> Entry | None:
        cache, stated = self._cache, self.linker.queries.values()
        if query in cache.solitary or query not in stated:
            return None
        queries = [
            each
            for each in dict.fromkeys(stated)
            if self.linker.is_plain(each) and each not in cache.solitary and not cache.get(each)
        ]
        if query not in queries or (len(queries) == 1 and not cache.observed):
            return None
        grounder = (
            cache.observed.grounder
            if cache.observed and not cache.reweighed
            else new_grounder(merged(self.base), (), settings, budget)
        )
        # Without evidence this only saves work, so one hard query must not long keep the others waiting.
        share = 0.5 if cache.observed else 0.5 * _DEFAULTS.seconds / max(settings.seconds, _DEFAULTS.seconds)
        for result in evaluate_together(grounder, queries, cache.observed, settings, budget.part(share)):
            self.evaluations += 1
            cache.keep(result)
        cache.solitary.update(queries)
        return cache.get(query)

    def _best_known(self, entry: Entry) -> Report:
        if entry.refined:
            return entry.refined
        report = entry.directed.report
        if self.settings.model is Model.THRESHOLD:
            return report
        return replace(report, provisional=True) if can_add(entry.directed, self.settings) else report

    def _refine(self, entry: Entry, settings: Settings, budget: Budget) -> Report:
        from gkp_reasoner.calculation.refinement import refine

        self.evaluations += 1
        directed, base = entry.directed, entry.directed.base
        if isinstance(base, Quotient) and base.functions:
            base = Quotient(self.base, base.congruence, for_prover=True)
        # The prover grounds further instances, and an interruption may leave that half done.
        if entry.spoilt or base is not directed.base or directed.grounder.tables.has_folded:
            directed = evaluate_alone(
                base, directed.query, self._cache.observed, settings, budget, folds=False
            )
        entry.spoilt = True
        entry.refined = refine(directed, settings, budget)
        if base is entry.directed.base:
            entry.directed, entry.spoilt = directed, False
        entry.refined_seconds = settings.seconds
        entry.neighbourhood = neighbourhood(self.base, (goal.predicate for goal in directed.query.goals))
        return entry.refined


def _under_evidence(
    entry: Entry, report: Report, summary: tuple[EvidenceShare, Caveat | None] | None
) -> Report:
    """The report with what holds for all queries. It is the same object for as long as both are."""
    if summary is None:
        return report
    if entry.shown is None or entry.shown[0] is not report or entry.shown[1] != summary:
        share, impossibility = summary
        moved = {each.answer.literal for each in entry.directed.instances if each.groups}
        answers = tuple(
            each
            if each.prior or each.literal in moved or Flag.UNUSABLE_EVIDENCE in each.flags
            else replace(each, prior=each.components)
            for each in report.answers
        )
        shown = (
            assemble_report(report.query, (), [impossibility])
            if impossibility
            else replace(report, answers=answers)
        )
        entry.shown = report, summary, replace(shown, evidence=share)
    return entry.shown[2]


def _worth_more_time(report: Report, seconds_given: float, settings: Settings) -> bool:
    flags = {*report.flags, *(flag for answer in unalike(report.answers) for flag in answer.flags)}
    return settings.seconds > seconds_given and not flags.isdisjoint({Flag.SEARCH_INCOMPLETE, Flag.SAMPLED})
