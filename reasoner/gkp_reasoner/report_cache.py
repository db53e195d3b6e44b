"""Reports kept from one edit to the next, and which of them an edit can have changed.

A report is kept with the calls that grounding made for it, and dropped when a changed statement unifies
with one. That is the invalidation of incremental tabling (Saha and Ramakrishnan, 2003). If only confidences
changed, its ground program is kept to be counted again.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from gkp_grammar.statements import EQUALS, Evidence, Literal, Query, Rule, StatementId
from gkp_reasoner.evaluator.evidence import Observed, Seen
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.merging import merged
from gkp_reasoner.evaluator.recount import Successors, can_recount, can_reweigh, reweighed
from gkp_reasoner.evaluator.result import DirectedResult
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.congruence import rewritten
from gkp_reasoner.knowledge.neighbourhood import literals_in, neighbourhood
from gkp_reasoner.report import Report

# Testing each of more changes than this would cost more than starting afresh.
MOST_CHANGES = 2_000
# Every half-typed query is asked once. One that nobody has wanted for this many edits is dropped.
_IDLE_EDITS = 32
# Fewer atoms than this are cheap to ground again.
_MANY_REPEATED = 200


class Grounded(NamedTuple):
    evidence: Mapping[StatementId, Evidence]
    grounder: Grounder


@dataclass(slots=True)
class Entry:
    directed: DirectedResult
    last_wanted: int
    conditions: frozenset[object]  # what it depends on, of the evidence
    refined: Report | None = None
    shown: tuple[Report, object, Report] | None = None  # a report, the evidence, and the two together
    spoilt: bool = False  # its report holds, but its ground program cannot be built on
    is_stale: bool = False  # its ground program holds, but must be counted again
    refined_seconds: float = 0.0
    neighbourhood: frozenset[str] = frozenset()  # the predicates that the prover could reach


class ReportCache:
    def __init__(self) -> None:
        self.observed: Observed | None = None
        self.had_evidence = False
        self.reweighed: Grounded | None = None  # the evidence, if its ground program cannot be added to
        self.solitary: set[Query] = set()  # those that could not be evaluated beside others
        self._entries: dict[Query, Entry] = {}
        self._edits = 0
        self._grounded: set[Literal] = set()  # for queries on their own, since the last edit
        self._repeated = 0

    @property
    def queries_overlap(self) -> bool:
        """Whether they are worth one ground program, although an edit to it then drops all their reports."""
        return self._repeated > max(_MANY_REPEATED, len(self._grounded) / 2)

    def note_grounded(self, atoms: Collection[Literal]) -> None:
        known = len(self._grounded)
        self._grounded.update(atoms)
        self._repeated += known + len(atoms) - len(self._grounded)

    def get(self, query: Query) -> Entry | None:
        """`observed` must be up to date."""
        entry = self._matching(query)
        return None if entry is None or entry.is_stale else entry

    def stale_with(self, query: Query) -> list[DirectedResult]:
        """The query's result if it must be counted again, and the others that share its ground program."""
        entry = self._matching(query)
        if entry is None or not entry.is_stale:
            return []
        if not entry.directed.is_shared:
            return [entry.directed]
        return [
            other.directed
            for each, other in self._entries.items()
            if other.is_stale and other.directed.grounder is entry.directed.grounder and self._matching(each)
        ]

    def replace_stale(self, stale: Sequence[DirectedResult], recounted: Sequence[DirectedResult]) -> None:
        for each in stale:
            del self._entries[each.query]
        for each in recounted:
            self.keep(each).spoilt = True

    def _matching(self, query: Query) -> Entry | None:
        entry = self._entries.get(query)
        if entry is None:
            return None
        # `7 / 2` equals `7.0 / 2`.
        if entry.directed.query is not query and repr(entry.directed.query) != repr(query):
            return None
        if entry.directed.answering.observed is not self.observed:
            conditions = entry.directed.conditions(self.observed)
            if conditions is not entry.conditions and conditions != entry.conditions:
                return None
            entry.conditions = conditions
        entry.last_wanted = self._edits
        return entry

    def keep(self, directed: DirectedResult) -> Entry:
        conditions = directed.conditions(self.observed)
        entry = self._entries[directed.query] = Entry(
            directed, self._edits, conditions, spoilt=directed.is_shared
        )
        return entry

    def clear(self) -> None:
        self._entries.clear()
        self.solitary.clear()
        self.observed = self.reweighed = None

    def note_evidence(self, observed: Observed | None) -> None:
        """Whether a value from proofs may be shown depends on all of it."""
        self.observed, self.had_evidence = observed, observed is not None
        if not (observed and self.reweighed and observed.grounder is self.reweighed.grounder):
            self.reweighed = None
        self.solitary.clear()
        for entry in self._entries.values():
            entry.refined, entry.spoilt = None, True

    def note_edit(self, changed: Sequence[Rule], written: KnowledgeBase, successors: Successors) -> None:
        """With `successors`, these are all the changes."""
        self._edits += 1
        self.solitary.clear()
        self._grounded, self._repeated = set(), 0
        if len(changed) > MOST_CHANGES:
            self.clear()
        if not (self._entries or self.observed or self.reweighed):
            return
        base = merged(written)
        if base.congruence:
            changed = [rewritten(rule, base.congruence) for rule in changed]
        mentioned = {literal.predicate for rule in changed for literal in literals_in(rule)}

        @cache
        def is_touched(grounder: Grounder) -> bool:
            return grounder.tables.base is not base or any(map(grounder.tables.footprint.touched_by, changed))

        @cache
        def near() -> frozenset[str]:
            return neighbourhood(base, mentioned)

        @cache
        def renewed(grounder: Grounder) -> tuple[Grounder, Collection[Literal]] | None:
            is_possible = successors and grounder.tables.base is base and can_reweigh(grounder)
            return reweighed(grounder, successors) if is_possible else None

        held = Grounded(self.observed.evidence, self.observed.grounder) if self.observed else self.reweighed
        if held and is_touched(held.grounder):
            twin = renewed(held.grounder)
            self.observed, self.reweighed = None, held._replace(grounder=twin[0]) if twin else None
        for query, entry in list(self._entries.items()):
            directed = entry.directed
            if entry.refined and mentioned and _reaches(entry.neighbourhood, mentioned):
                entry.refined = None
            if self._edits - entry.last_wanted > _IDLE_EDITS:
                del self._entries[query]
            elif not is_touched(directed.grounder):
                continue
            # The prover builds on a result, and would have to ground it anew anyway.
            elif not entry.refined_seconds and (twin := renewed(directed.grounder)) and can_recount(directed):
                _reweigh(entry, *twin)
            # A shared ground program has the calls of other queries too, and those of all the evidence.
            elif (
                directed.is_shared
                and directed.base is base
                and EQUALS not in near()
                and near().isdisjoint(goal.predicate for goal in query.goals)
            ):
                continue
            else:
                del self._entries[query]


def _reweigh(entry: Entry, grounder: Grounder, affected: Collection[Literal]) -> None:
    entry.directed, entry.spoilt = copy(entry.directed), True
    entry.directed.grounder = grounder
    seen = (each.literal for each in entry.conditions if isinstance(each, Seen))
    roots = (*(each.literal for each in entry.directed.instances), *seen)
    entry.is_stale |= any(each.atom in affected for each in roots)


def _reaches(predicates: frozenset[str], mentioned: set[str]) -> bool:
    # Any statement may help to refute an equation, or hold a term that one replaces.
    return EQUALS in mentioned or EQUALS in predicates or not predicates.isdisjoint(mentioned)
