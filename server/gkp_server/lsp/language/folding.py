"""Folding ranges."""

from __future__ import annotations

from lsprotocol import types as lsp

from gkp_server.lsp.pacing import paced
from gkp_server.lsp.server import Server
from gkp_server.navigation.folds import folds
from gkp_server.navigation.indexing.index import indexing

_MOST_FOLDS = 2000


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_FOLDING_RANGE)
    async def folding(params: lsp.FoldingRangeParams) -> list[lsp.FoldingRange]:
        source = server.source(params.text_document.uri)
        await paced(indexing([source]))
        limit = min(server.supports("text_document.folding_range.range_limit") or _MOST_FOLDS, _MOST_FOLDS)
        return [lsp.FoldingRange(first, last, kind=kind) for first, last, kind in folds(source)[:limit]]
