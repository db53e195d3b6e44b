"""Reports kept from one edit to the next, and which of them an edit can have changed.

A report is kept with the calls that grounding made for it, and dropped when a changed statement unifies
with one. That is the invalidation of incremental tabling (Saha and Ramakrishnan, 2003).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gkp_grammar.statements import EQUALS, Literal, Query, Rule
from gkp_reasoner.evaluator.grounding.merging import merged
from gkp_reasoner.evaluator.result import DirectedResult
from gkp_reasoner.graphs import reachable
from gkp_reasoner.knowledge.base import EQUALITY, KnowledgeBase
from gkp_reasoner.knowledge.congruence import rewritten
from gkp_reasoner.report import Report

# Testing each of more changes than this would cost more than starting afresh.
_MOST_CHANGES = 2_000
# Every half-typed query is asked once. One that nobody has wanted for this many edits is dropped.
_IDLE_EDITS = 32


@dataclass(slots=True)
class Entry:
    directed: DirectedResult
    last_wanted: int
    refined: Report | None = None
    spoilt: bool = False  # its report holds, but its ground program cannot be built on
    refined_seconds: float = 0.0
    neighbourhood: frozenset[str] = frozenset()  # the predicates that the prover could reach


class ReportCache:
    def __init__(self) -> None:
        self._entries: dict[Query, Entry] = {}
        self._edits = 0

    def get(self, query: Query) -> Entry | None:
        entry = self._entries.get(query)
        if entry is None or repr(entry.directed.query) != repr(query):  # `7 / 2` equals `7.0 / 2`
            return None
        entry.last_wanted = self._edits
        return entry

    def keep(self, directed: DirectedResult) -> Entry:
        entry = self._entries[directed.query] = Entry(directed, self._edits)
        return entry

    def clear(self) -> None:
        self._entries.clear()

    def note_edit(self, changed: Sequence[Rule], written: KnowledgeBase) -> None:
        self._edits += 1
        if len(changed) > _MOST_CHANGES:
            self.clear()
        if not self._entries:
            return
        base = merged(written)
        self._entries = {
            query: entry for query, entry in self._entries.items() if entry.directed.base is base
        }
        if base.congruence:
            changed = [rewritten(rule, base.congruence) for rule in changed]
        mentioned = {literal.predicate for rule in changed for literal in _literals(rule)}
        for query, entry in list(self._entries.items()):
            footprint = entry.directed.grounder.tables.footprint
            if self._edits - entry.last_wanted > _IDLE_EDITS or any(map(footprint.touched_by, changed)):
                del self._entries[query]
            elif entry.refined and mentioned and _reaches(entry.neighbourhood, mentioned):
                entry.refined = None


def neighbourhood(base: KnowledgeBase, query: Query) -> frozenset[str]:
    """The predicates linked to the query's by statements, whichever way these are read."""
    linked: dict[str, set[str]] = {}
    for rule in base.compound_rules.values():
        first, *others = (literal.predicate for literal in _literals(rule))
        for other in others:
            linked.setdefault(first, set()).add(other)
            linked.setdefault(other, set()).add(first)
    # An equation can rewrite any term, so whatever bears on one bears on every query.
    starts = [goal.predicate for goal in query.goals]
    if EQUALITY in base.definitions or (False, EQUALS, 2) in base.users:
        starts.append(EQUALS)
    return frozenset(reachable(starts, lambda predicate: linked.get(predicate, ())))


def _reaches(predicates: frozenset[str], mentioned: set[str]) -> bool:
    # Any statement may help to refute an equation, or hold a term that one replaces.
    return EQUALS in mentioned or EQUALS in predicates or not predicates.isdisjoint(mentioned)


def _literals(rule: Rule) -> Iterator[Literal]:
    yield from (*rule.head, *rule.body)
    yield from (exception.literal for exception in rule.exceptions)
