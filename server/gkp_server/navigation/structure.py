"""A file's table of contents, and the search for a name in the whole workspace."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Literal as OneOf
from typing import NamedTuple, assert_never

from gkp_grammar.formatting.printer import spell_goals, spell_name
from gkp_grammar.statements import Choice, Directive, Evidence, Include, Query, Rule, Span
from gkp_server.navigation.completing.matching import best_matches
from gkp_server.navigation.indexing.index import MANY_STATEMENTS, Run, index_of
from gkp_server.navigation.indexing.names import Name, is_fact, rule_of
from gkp_server.navigation.indexing.occurrences import occurrences_at
from gkp_server.presentation.wording import counted, shortened
from gkp_server.workspace.source import Place, Source

_MOST_ENTRIES = 300
_MOST_CHILDREN = 50
_TITLE_WIDTH = 80


class Entry(NamedTuple):
    kind: OneOf["predicate", "fact", "rule", "query", "include"]
    title: str
    place: Place
    selection: Span  # what to show when it is chosen
    detail: str = ""
    children: Sequence[Entry] = ()


def contents(source: Source) -> Iterator[Entry]:
    """An entry for each run of statements. Where those are too many, only for the first of each predicate."""
    index, document = index_of(source), source.document
    is_small = len(document.statements) <= MANY_STATEMENTS
    runs = list(islice(index.runs(), None if is_small else _MOST_ENTRIES + 1))
    if not is_small and len(runs) > _MOST_ENTRIES:
        firsts = (Run(predicate, at, at + 1) for predicate, at in index.first_conclusions())
        others = (document.index_at(each.start) for each in chain(document.includes, document.queries))
        singles = (Run(None, at, at + 1) for at in others if at is not None)
        runs = sorted(
            [*islice(firsts, _MOST_ENTRIES), *islice(singles, _MOST_ENTRIES)], key=lambda run: run.start
        )
    for run in runs:
        if run.predicate and not run.predicate.is_built_in:
            yield _predicate_entry(source, run.predicate, run, with_children=is_small)
        else:
            yield from _statement_entries(source, range(run.start, run.stop)[:_MOST_CHILDREN])


def search(files: Sequence[Source], typed: str) -> Iterator[Entry]:
    """Each file's predicates, at their first statement, and its named statements. Best match first."""
    candidates: list[tuple[str, Source, int, Name | None]] = []
    for source in files:
        index, statements = index_of(source), source.document.statements
        concluded = (each for each in index.first_conclusions() if not each[0].is_built_in)
        candidates += [(f"{name.text}/{name.arity}", source, at, name) for name, at in concluded]
        rules = ((at, rule_of(statements[at].meaning)) for at in index.labelled())
        candidates += [(rule.name or "", source, at, None) for at, rule in rules if rule]
    for _, source, at, predicate in best_matches(typed, candidates, lambda candidate: candidate[0]):
        if predicate:
            yield _predicate_entry(source, predicate, Run(predicate, at, at + 1), with_children=False)
        else:
            yield from _statement_entries(source, range(at, at + 1))


def query_title(query: Query) -> str:
    return _on_one_line(f"query({spell_goals(query.goals)})")


def _predicate_entry(source: Source, predicate: Name, run: Run, *, with_children: bool) -> Entry:
    first, last = source.place_of_index(run.start), source.place_of_index(run.stop - 1)
    heads = (each.place.span for each in occurrences_at(source, run.start, predicate) if each.concludes)
    positions = range(run.start, run.stop)
    members = list(_statement_entries(source, positions if len(positions) <= _MOST_CHILDREN else range(0)))
    return Entry(
        "predicate",
        str(predicate),
        Place(source, Span(first.span.start, last.span.end)),
        next(heads, first.span),
        members[0].title if len(members) == 1 else counted(len(positions), "statement"),
        members if with_children and (len(members) > 1 or any(each.detail for each in members)) else (),
    )


def _statement_entries(source: Source, positions: range) -> Iterator[Entry]:
    for place in map(source.place_of_index, positions):
        assert place.statement is not None
        text = _on_one_line(place.statement.text.removesuffix("."))
        match meaning := place.statement.meaning:
            case Include():
                yield Entry("include", f"include {meaning.path}".rstrip(), place, place.span)
            case Query():
                yield Entry("query", query_title(meaning), place, place.span)
            case Rule() | Choice():
                rule = meaning if isinstance(meaning, Rule) else meaning.rule
                title, detail = (text, "") if rule.name is None else (spell_name(rule.name), text)
                yield Entry("fact" if is_fact(rule) else "rule", title, place, place.span, detail)
            case Evidence():
                yield Entry("fact", text, place, place.span)
            case Directive():
                yield Entry("include", text.removeprefix(":-").lstrip(), place, place.span)
            case None:
                pass
            case _:
                assert_never(meaning)


def _on_one_line(text: str) -> str:
    return shortened(" ".join(text[: 10 * _TITLE_WIDTH].split()), _TITLE_WIDTH)
