"""Formatting. The editor's tab settings are not used, so that it always agrees with `gkp fmt`."""

from __future__ import annotations

from lsprotocol import types as lsp

from gkp_grammar.formatting.formatter import format_edits
from gkp_server.lsp.server import Server


def register(server: Server) -> None:
    def edits(uri: str, where: lsp.Range | None) -> list[lsp.TextEdit]:
        source = server.source(uri)
        span = server.span(source, where) if where else None
        found = format_edits(source.document, span) if source.is_gkp else []
        return [lsp.TextEdit(server.range(source, old), text) for old, text in found]

    @server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
    def whole(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
        return edits(params.text_document.uri, None)

    @server.feature(lsp.TEXT_DOCUMENT_RANGE_FORMATTING)
    def part(params: lsp.DocumentRangeFormattingParams) -> list[lsp.TextEdit]:
        return edits(params.text_document.uri, params.range)
