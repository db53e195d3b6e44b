"""Reports kept from one edit to the next, and which of them an edit can have changed.

A report is kept with the calls that grounding made for it, and dropped when a changed statement unifies
with one. That is the invalidation of incremental tabling (Saha and Ramakrishnan, 2003).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from gkp_grammar.statements import EQUALS, Query, Rule
from gkp_reasoner.evaluator.evidence import Observed
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.merging import merged
from gkp_reasoner.evaluator.result import DirectedResult
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.congruence import rewritten
from gkp_reasoner.knowledge.neighbourhood import literals_in, neighbourhood
from gkp_reasoner.report import Report

# Testing each of more changes than this would cost more than starting afresh.
_MOST_CHANGES = 2_000
# Every half-typed query is asked once. One that nobody has wanted for this many edits is dropped.
_IDLE_EDITS = 32


@dataclass(slots=True)
class Entry:
    directed: DirectedResult
    last_wanted: int
    conditions: frozenset[object]  # what it depends on, of the evidence
    refined: Report | None = None
    shown: tuple[Report, object, Report] | None = None  # a report, the evidence, and the two together
    spoilt: bool = False  # its report holds, but its ground program cannot be built on
    refined_seconds: float = 0.0
    neighbourhood: frozenset[str] = frozenset()  # the predicates that the prover could reach


class ReportCache:
    def __init__(self) -> None:
        self.observed: Observed | None = None
        self.had_evidence = False
        self.solitary: set[Query] = set()  # those that could not be evaluated beside others
        self._entries: dict[Query, Entry] = {}
        self._edits = 0

    def get(self, query: Query) -> Entry | None:
        """`observed` must be up to date."""
        entry = self._entries.get(query)
        if entry is None or repr(entry.directed.query) != repr(query):  # `7 / 2` equals `7.0 / 2`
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
        self.observed = None

    def note_evidence(self, observed: Observed | None) -> None:
        """Whether a value from proofs may be shown depends on all of it."""
        self.observed, self.had_evidence = observed, observed is not None
        self.solitary.clear()
        for entry in self._entries.values():
            entry.refined, entry.spoilt = None, True

    def note_edit(self, changed: Sequence[Rule], written: KnowledgeBase) -> None:
        self._edits += 1
        self.solitary.clear()
        if len(changed) > _MOST_CHANGES:
            self.clear()
        if not self._entries and not self.observed:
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

        if self.observed and is_touched(self.observed.grounder):
            self.observed = None
        for query, entry in list(self._entries.items()):
            directed = entry.directed
            # A shared ground program has the calls of other queries too, and those of all the evidence.
            is_far = (
                directed.is_shared
                and directed.base is base
                and is_touched(directed.grounder)
                and EQUALS not in near()
                and near().isdisjoint(goal.predicate for goal in query.goals)
            )
            if self._edits - entry.last_wanted > _IDLE_EDITS or (
                is_touched(directed.grounder) and not is_far
            ):
                del self._entries[query]
            elif entry.refined and mentioned and _reaches(entry.neighbourhood, mentioned):
                entry.refined = None


def _reaches(predicates: frozenset[str], mentioned: set[str]) -> bool:
    # Any statement may help to refute an equation, or hold a term that one replaces.
    return EQUALS in mentioned or EQUALS in predicates or not predicates.isdisjoint(mentioned)
