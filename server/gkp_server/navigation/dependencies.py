"""Which predicates rest on which, through the premises and exceptions of rules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gkp_grammar.statements import Directive, Meaning
from gkp_reasoner.knowledge.directed_reading import is_gate
from gkp_server.navigation.indexing.index import RULES, Role, index_of
from gkp_server.navigation.indexing.names import Name, directions_of, literals_of, predicate_of, rule_of
from gkp_server.navigation.indexing.occurrences import occurrences_at
from gkp_server.workspace.source import Place, Source


class Dependency(NamedTuple):
    conclusion: Name | None  # None for a query
    caller: Place  # the conclusion's name, or the whole query
    premise: Name
    place: Place  # of the premise's name


def premises_of(files: Sequence[Source], predicate: Name) -> Iterator[Dependency]:
    return (each for each in _dependencies(files, predicate, RULES) if each.conclusion == predicate)


def dependents_of(files: Sequence[Source], predicate: Name) -> Iterator[Dependency]:
    found = _dependencies(files, predicate, (Role.PREMISE, Role.GOAL))
    return (each for each in found if each.premise == predicate)


def goals_at(source: Source, offset: int) -> Iterator[Dependency]:
    position = source.document.index_at(offset)
    found = () if position is None else _of_statement(source, position)
    return (each for each in found if each.conclusion is None)


def _dependencies(files: Sequence[Source], predicate: Name, roles: Sequence[Role]) -> Iterator[Dependency]:
    for source in files:
        for position in index_of(source).positions(predicate, *roles):
            yield from _of_statement(source, position)


def _of_statement(source: Source, position: int) -> Iterator[Dependency]:
    statement, meaning = source.place_of_index(position), source.document.statements[position].meaning
    for conclusion, premise in _edges(meaning):
        heads = occurrences_at(source, position, conclusion) if conclusion else []
        caller = next((each.place for each in heads if each.concludes), statement)
        found = occurrences_at(source, position, premise)
        # In `p :- p` only the second is the premise, but in `p ; q` each is the other's.
        for occurrence in [each for each in found if not each.concludes] or found:
            yield Dependency(conclusion, caller, premise, occurrence.place)


def _edges(meaning: Meaning | None) -> list[tuple[Name | None, Name]]:
    edges: list[tuple[Name | None, Name]]
    if rule := rule_of(meaning):
        # A default's exception that only denies its own head is no dependency.
        edges = [
            (predicate_of(conclusion), predicate_of(premise))
            for conclusion, premises in directions_of(meaning)
            for premise in premises
            if premise in rule.body or not is_gate(premise, conclusion)
        ]
    else:
        edges = [
            (None, predicate_of(goal)) for goal in literals_of(meaning) if not isinstance(meaning, Directive)
        ]
    return [edge for edge in dict.fromkeys(edges) if not any(name and name.is_built_in for name in edge)]
