"""Diagnostics for statements that cannot be read and includes that cannot be followed."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types as lsp

from gkp_server.lsp.server import Server
from gkp_server.workspace.source import Fault, Source


def register(server: Server) -> None:
    def faults(source: Source) -> Iterator[Fault]:
        for placed in source.document.broken:
            if problem := placed.statement.problem:
                yield Fault(source.place(placed).within(problem.span), problem.message, problem.code)
        yield from (each for each in server.files.root(source).include_faults if each.place.source is source)

    def diagnose(source: Source) -> Iterator[lsp.Diagnostic]:
        for place, message, code in faults(source):
            severity = lsp.DiagnosticSeverity.Error
            yield lsp.Diagnostic(server.range(source, place.span), message, severity, code, source="gkp")

    server.quick_diagnostics.append(diagnose)
