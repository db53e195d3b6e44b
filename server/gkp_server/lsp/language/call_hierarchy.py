"""The call hierarchy: a predicate calls its premises and exceptions, and a query calls its goals."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import islice

from lsprotocol import types as lsp

from gkp_server.lsp.documents.indexes import indexed_workspace
from gkp_server.lsp.language.symbols import KINDS
from gkp_server.lsp.pacing import paced
from gkp_server.lsp.server import Json, Server
from gkp_server.navigation.dependencies import Dependency, dependents_of, goals_at, premises_of
from gkp_server.navigation.indexing.names import Name
from gkp_server.navigation.indexing.occurrences import occurrence_at
from gkp_server.navigation.indexing.scope import files_sharing, files_with
from gkp_server.navigation.references import conclusions
from gkp_server.navigation.structure import query_title
from gkp_server.workspace.source import Place, Source

_MOST_DEPENDENCIES = 2000


def register(server: Server) -> None:
    def item(predicate: Name | None, place: Place, origin: Source) -> lsp.CallHierarchyItem:
        """It is always in the knowledge bases of `origin`, wherever its own place is."""
        statement = place.source.place_at(place.span.start) or place
        return lsp.CallHierarchyItem(
            name=str(predicate) if predicate else query_title(place.query),
            kind=KINDS["predicate" if predicate else "query"],
            uri=place.source.uri,
            range=server.range(place.source, statement.span),
            selection_range=server.range(place.source, place.span),
            detail=place.source.name,
            data=predicate and {"name": predicate.text, "arity": predicate.arity, "uri": origin.uri},
        )

    def defined(predicate: Name, mention: Place, origin: Source) -> lsp.CallHierarchyItem:
        return item(
            predicate, next(conclusions(files_with(server.files, origin), predicate), mention), origin
        )

    def subject(data: Json) -> tuple[Name, Source]:
        text, arity = server.parameter(data, "name", str), server.parameter(data, "arity", int)
        return Name("predicate", text, arity), server.source(server.parameter(data, "uri", str))

    def ranges(group: list[Dependency], uri: str) -> list[lsp.Range]:
        """The protocol has no way to point at a call in another file than its caller's."""
        places = dict.fromkeys(each.place for each in group if each.place.source.uri == uri)
        return [server.range(place.source, place.span) for place in places]

    @server.feature(lsp.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY)
    async def prepare(params: lsp.CallHierarchyPrepareParams) -> list[lsp.CallHierarchyItem] | None:
        source, offset = server.cursor(params.text_document.uri, params.position)
        occurrence = occurrence_at(source, offset)
        if occurrence is None or occurrence.name.kind != "predicate":
            return None
        await indexed_workspace(server, source)
        return [defined(occurrence.name, occurrence.place, source)]

    @server.feature(lsp.CALL_HIERARCHY_INCOMING_CALLS)
    async def incoming(params: lsp.CallHierarchyIncomingCallsParams) -> list[lsp.CallHierarchyIncomingCall]:
        if params.item.data is None:
            return []
        files = await indexed_workspace(server)
        predicate, origin = subject(params.item.data)
        found = await _gathered(
            dependents_of(files_sharing(server.files, origin, predicate), predicate), files
        )
        calls = []
        for group in _grouped(found, lambda each: (each.caller.source, each.conclusion or each.caller)):
            caller = item(group[0].conclusion, group[0].caller, group[0].caller.source)
            calls.append(lsp.CallHierarchyIncomingCall(caller, ranges(group, caller.uri)))
        return calls

    @server.feature(lsp.CALL_HIERARCHY_OUTGOING_CALLS)
    async def outgoing(params: lsp.CallHierarchyOutgoingCallsParams) -> list[lsp.CallHierarchyOutgoingCall]:
        files = await indexed_workspace(server)
        if params.item.data is None:
            origin, offset = server.cursor(params.item.uri, params.item.range.start)
            found = list(goals_at(origin, offset))
        else:
            predicate, origin = subject(params.item.data)
            found = await _gathered(premises_of(files_with(server.files, origin), predicate), files)
        calls = (
            lsp.CallHierarchyOutgoingCall(
                defined(group[0].premise, group[0].place, origin), ranges(group, params.item.uri)
            )
            for group in _grouped(found, lambda each: each.premise)
        )
        return await paced(calls, files)


async def _gathered(dependencies: Iterator[Dependency], files: Sequence[Source]) -> list[Dependency]:
    return await paced(islice(dependencies, _MOST_DEPENDENCIES), files)


def _grouped(found: Iterable[Dependency], key: Callable[[Dependency], Hashable]) -> list[list[Dependency]]:
    groups: dict[Hashable, list[Dependency]] = {}
    for dependency in found:
        groups.setdefault(key(dependency), []).append(dependency)
    return list(groups.values())
