"""Publishing diagnostics: the quick ones on every keystroke, and the thorough ones in pauses.

Between the two, the last thorough diagnostics stay on the statements that the edit left alone.
"""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from time import monotonic
from typing import NamedTuple, TypeVar

import attrs
from lsprotocol import types as lsp

from gkp_grammar.document import Change
from gkp_grammar.statements import Span, Statement
from gkp_server.live.results import LiveResults
from gkp_server.lsp.connection.session import Session
from gkp_server.lsp.pacing import paced
from gkp_server.lsp.quoting import quoted_diagnostic
from gkp_server.worker.process import Outdated
from gkp_server.workspace.source import Source
from gkp_server.workspace.workspace import Workspace

T = TypeVar("T")

MOST_DIAGNOSTICS = 1000  # from one provider for one file; editors show no more
_PAUSE_SECONDS = 0.2
_LONGEST_REST_SECONDS = 2.0


class _Anchored(NamedTuple):
    diagnostic: lsp.Diagnostic
    statement: Statement | None  # the last that starts before it
    span: Span  # from that statement's start
    text: str


@dataclass
class _Published:
    uri: str
    basis: object = None
    version: int | None = None
    diagnostics: list[lsp.Diagnostic] = field(default_factory=list)
    thorough: list[_Anchored] = field(default_factory=list)


class Diagnostics:
    def __init__(self, session: Session, files: Workspace, live: LiveResults) -> None:
        self.quick_providers: list[Callable[[Source], Iterable[lsp.Diagnostic]]] = []
        self.thorough_providers: list[Callable[[Source], Iterable[lsp.Diagnostic | None]]] = []
        self._session, self._files, self._live = session, files, live
        self._published: dict[Source, _Published] = {}
        self._edited: set[Source] = set()
        self._due: dict[Source, None] = {}  # for a thorough look
        self._structure = -1
        self._last_edit = 0.0
        self._edits = 0
        self._flush_planned = False
        self._checker: asyncio.Task[None] | None = None
        self._hurried = asyncio.Event()
        files.listeners.append(self._note_edit)
        live.listeners.append(self._note_results)

    def refresh(self) -> None:
        self._structure = -1
        for published in self._published.values():
            published.basis = None
        self.update()

    def update(self) -> None:
        """Publish what has changed, once the messages at hand are dealt with."""
        if not self._flush_planned:
            self._flush_planned = True
            asyncio.get_running_loop().call_soon(self._flush)

    async def settled(self) -> None:
        while self._flush_planned or self._due:
            self._last_edit = 0.0
            self._hurried.set()
            await (asyncio.wait([self._checker]) if self._checker else asyncio.sleep(0))

    def _note_edit(self, source: Source, _: Change) -> None:
        self._edited.add(source)
        self._edits += 1
        self._last_edit = monotonic()
        self.update()

    def _note_results(self, source: Source) -> None:
        if source.is_open:
            self._due.update(dict.fromkeys(self._files.root(source).sources))
            self._check_later()

    def _flush(self) -> None:
        self._flush_planned = False
        files = self._files
        shown = {source: None for entry in files.open_sources for source in files.root(entry).sources}
        for source, published in list(self._published.items()):
            if source not in shown or source.uri != published.uri:
                del self._published[source]
                self._send(published.uri, None)
        edited, self._edited = self._edited, set()
        if self._structure != files.structure:
            self._due.update(shown)
        else:
            for source in edited:
                self._due.update({each: None for root in files.roots_of(source) for each in root.sources})
        self._structure = files.structure
        for source in shown:
            published = self._published.setdefault(source, _Published(source.uri))
            if published.basis != (basis := (source.revision, source.version, files.structure)):
                published.basis = basis
                self._publish(source, published)
        self._check_later()

    def _check_later(self) -> None:
        if self._due and self._checker is None:
            self._checker = self._session.spawn(self._check())

    async def _check(self) -> None:
        try:
            await self._rest(_PAUSE_SECONDS / 4)
            rests: dict[Source, float] = {}
            while self._due:
                while (wait := self._last_edit + _PAUSE_SECONDS - monotonic()) > 0:
                    await self._rest(wait)
                await asyncio.sleep(0)
                source = min(self._due, key=lambda each: (each in rests, not each.is_open, len(each.text)))
                # Results come in bursts, and checking again after each would slow the others down.
                if source in rests and self._live.is_running():
                    await self._rest(rests[source])
                    rests.clear()
                    continue
                start = monotonic()
                await self._check_one(source)
                rests[source] = min(4 * (monotonic() - start), _LONGEST_REST_SECONDS)
        finally:
            self._checker = None

    async def _rest(self, seconds: float) -> None:
        timer = asyncio.get_running_loop().call_later(seconds, self._hurried.set)
        await self._hurried.wait()
        self._hurried.clear()
        timer.cancel()

    async def _check_one(self, source: Source) -> None:
        del self._due[source]
        if source not in self._published:
            return
        try:
            found = await paced(self._thorough(source))
        except Outdated:
            self._due[source] = None
            return
        if published := self._published.get(source):
            published.thorough = found
            self._publish(source, published)

    def _thorough(self, source: Source) -> Iterator[_Anchored | None]:
        edits = self._edits
        for diagnostic in _gather(self.thorough_providers, source):
            yield None if diagnostic is None else self._anchor(source, quoted_diagnostic(diagnostic))
            if edits != self._edits:  # to any file, and a provider may be reading any
                raise Outdated

    def _anchor(self, source: Source, diagnostic: lsp.Diagnostic) -> _Anchored:
        span, document = self._session.span(source, diagnostic.range), source.document
        text = source.text[span.start : span.end]
        if not document.statements:
            return _Anchored(diagnostic, None, span, text)
        index = max(document.starts.count_up_to(span.start) - 1, 0)
        return _Anchored(diagnostic, document.statements[index], span.shifted(-document.starts[index]), text)

    def _carried(self, source: Source, thorough: list[_Anchored]) -> Iterator[lsp.Diagnostic]:
        for diagnostic, statement, span, text in thorough:
            now = source.document.span_of(statement.id) if statement else Span(0, 0)
            if now and (start := now.start + span.start) >= 0 and source.text.startswith(text, start):
                yield attrs.evolve(diagnostic, range=self._session.range(source, span.shifted(now.start)))

    def _publish(self, source: Source, published: _Published) -> None:
        quick = map(quoted_diagnostic, _gather(self.quick_providers, source))
        diagnostics = [*quick, *self._carried(source, published.thorough)]
        if (diagnostics, source.version) != (published.diagnostics, published.version):
            published.diagnostics, published.version = diagnostics, source.version
            self._send(published.uri, source.version)

    def _send(self, uri: str, version: int | None) -> None:
        """A table that is included in two ways is two sources with one address."""
        diagnostics: list[lsp.Diagnostic] = []
        for published in self._published.values():
            if published.uri == uri:
                diagnostics += [each for each in published.diagnostics if each not in diagnostics]
        self._session.text_document_publish_diagnostics(
            lsp.PublishDiagnosticsParams(uri=uri, diagnostics=diagnostics, version=version)
        )


def _gather(providers: Iterable[Callable[[Source], Iterable[T]]], source: Source) -> Iterator[T]:
    """A fault in one provider does not silence the others."""
    for provider in providers:
        count = 0
        try:
            for item in provider(source):
                yield item
                count += item is not None
                if count == MOST_DIAGNOSTICS:
                    break
        except Exception:
            logging.exception("Diagnostics for %s are incomplete", source.name)
