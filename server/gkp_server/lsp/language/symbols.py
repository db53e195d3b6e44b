"""The outline of a file, and the search for a symbol in the workspace."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from lsprotocol import types as lsp

from gkp_server.lsp.documents.indexes import indexed_workspace
from gkp_server.lsp.pacing import paced
from gkp_server.lsp.server import Server
from gkp_server.navigation.indexing.index import indexing
from gkp_server.navigation.structure import Entry, contents, search

_MOST_FOUND = 500
# All are among the kinds that every client knows.
KINDS = {
    "predicate": lsp.SymbolKind.Function,
    "fact": lsp.SymbolKind.Constant,
    "rule": lsp.SymbolKind.Method,
    "query": lsp.SymbolKind.Boolean,
    "include": lsp.SymbolKind.File,
}


def register(server: Server) -> None:
    def nested(entry: Entry) -> lsp.DocumentSymbol:
        source = entry.place.source
        return lsp.DocumentSymbol(
            name=entry.title,
            kind=KINDS[entry.kind],
            range=server.range(source, entry.place.span),
            selection_range=server.range(source, entry.selection),
            detail=entry.detail or None,
            children=list(map(nested, entry.children)) or None,
        )

    def flat(entry: Entry, container: str | None = None) -> Iterator[lsp.SymbolInformation]:
        location = server.location(entry.place)
        yield lsp.SymbolInformation(location, entry.title, KINDS[entry.kind], container_name=container)
        for child in entry.children:
            yield from flat(child, entry.title)

    @server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    async def outline(
        params: lsp.DocumentSymbolParams,
    ) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
        source = server.source(params.text_document.uri)
        await paced(indexing([source]))
        if server.supports("text_document.document_symbol.hierarchical_document_symbol_support"):
            return await paced(map(nested, contents(source)), [source])
        return await paced((symbol for entry in contents(source) for symbol in flat(entry)), [source])

    @server.feature(lsp.WORKSPACE_SYMBOL)
    async def find(params: lsp.WorkspaceSymbolParams) -> list[lsp.SymbolInformation]:
        files = await indexed_workspace(server)
        entries = islice(search(files, params.query.strip()), _MOST_FOUND)
        named = (entry._replace(place=entry.place._replace(span=entry.selection)) for entry in entries)
        return await paced((symbol for entry in named for symbol in flat(entry)), files)
