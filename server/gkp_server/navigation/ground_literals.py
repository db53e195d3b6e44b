"""The ground literal under a cursor, and the knowledge base in which to ask about it."""

from __future__ import annotations

from gkp_grammar.parsing.outline import outline
from gkp_grammar.statements import Literal, Query, Span
from gkp_grammar.terms import is_ground
from gkp_server.workspace.root import Root
from gkp_server.workspace.source import Source
from gkp_server.workspace.workspace import Workspace


def ground_literal_at(source: Source, offset: int) -> tuple[Literal, Span] | None:
    """None for the only goal of a query, whose own hover has the report."""
    place = source.place_at(offset)
    if not (source.is_gkp and place and place.statement):
        return None
    meaning = place.statement.meaning
    found = outline(place.statement).literal_at(offset - place.span.start)
    if found is None or (isinstance(meaning, Query) and len(meaning.goals) == 1):
        return None
    return (found.literal, place.within(found.span).span) if all(map(is_ground, found.literal.args)) else None


def judging_root(workspace: Workspace, source: Source) -> Root:
    """A file with queries stands alone, as it does for them. Any other is judged where it is included."""
    if source.document.queries:
        return workspace.root(source)
    return min(
        workspace.roots_of(source), key=lambda root: (not root.entries[0].is_open, root.entries[0].name)
    )
