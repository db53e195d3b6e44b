"""Semantic tokens for names. Comments, numbers and signs are left to the editor's own highlighting."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from itertools import chain

from lsprotocol import types as lsp

from gkp_grammar.statements import Span
from gkp_server.lsp.pacing import paced
from gkp_server.lsp.server import Server
from gkp_server.navigation.colouring import mentions_in
from gkp_server.navigation.indexing.index import MANY_STATEMENTS
from gkp_server.navigation.indexing.names import Kind
from gkp_server.workspace.source import Source

_TYPES: dict[Kind, str] = {
    "predicate": "function",
    "functor": "struct",
    "constant": "enumMember",
    "variable": "variable",
    "class": "class",
    "keyword": "keyword",
    "annotation": "decorator",
}
_NUMBERS = {kind: number for number, kind in enumerate(_TYPES)}
_NUMBERS["operation"] = _NUMBERS["keyword"]
_LEGEND = lsp.SemanticTokensLegend(token_types=list(_TYPES.values()), token_modifiers=["definition"])


def register(server: Server) -> None:
    def encoded(source: Source, span: Span) -> Iterator[tuple[int, ...]]:
        lines, last_line, last_column = source.lines, 0, 0
        for name, (start, end), concludes in mentions_in(source, span):
            line, column = lines.position(start, server.encoding)
            # A quoted name can go on after a backslash, but a token may not cross a line end.
            length = lines.position(min(end, lines.end(line)), server.encoding)[1] - column
            step = column - last_column if line == last_line else column
            yield line - last_line, step, length, _NUMBERS[name.kind], int(concludes)
            last_line, last_column = line, column

    async def tokens(source: Source, span: Span) -> lsp.SemanticTokens:
        found = await paced(encoded(source, span), [source]) if source.is_gkp else []
        return lsp.SemanticTokens(list(chain.from_iterable(found)))

    @server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, _LEGEND)
    async def whole(params: lsp.SemanticTokensParams) -> lsp.SemanticTokens:
        source = server.source(params.text_document.uri)
        is_large = len(source.document.statements) > MANY_STATEMENTS
        if is_large and server.supports("text_document.semantic_tokens.requests.range"):
            # Any result would count as complete, and stop the editor from asking for the visible range.
            raise asyncio.CancelledError
        return await tokens(source, Span(0, len(source.text)))

    @server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, _LEGEND)
    async def part(params: lsp.SemanticTokensRangeParams) -> lsp.SemanticTokens:
        source = server.source(params.text_document.uri)
        return await tokens(source, server.span(source, params.range))
