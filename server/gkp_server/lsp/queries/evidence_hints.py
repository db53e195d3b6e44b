"""The hint on an evidence statement: the chance that it had before anything was observed."""

from __future__ import annotations

import asyncio
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from lsprotocol import types as lsp

from gkp_grammar.statements import Evidence, StatementId
from gkp_server.live.preferences import BadTaxonomy, When
from gkp_server.lsp.server import Server
from gkp_server.lsp.window import reply_to
from gkp_server.navigation.ground_literals import judging_root
from gkp_server.presentation import numbers
from gkp_server.worker.explanation_jobs import expectedness_job
from gkp_server.worker.process import Outdated, WorkerFailure
from gkp_server.workspace.root import Root
from gkp_server.workspace.source import Source

# The worker also serves explanations, which must not queue for long behind a hint.
_SECONDS_TO_REASON = 2.0


@dataclass
class _Chances:
    values: dict[StatementId, tuple[float, bool]] = field(default_factory=dict)
    known_for: Hashable = None
    asked_for: Hashable = None
    task: asyncio.Task[None] | None = None


class _Hints:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._chances: WeakKeyDictionary[Source, _Chances] = WeakKeyDictionary()

    def __call__(self, source: Source) -> Iterator[tuple[int, str]]:
        server, observed = self._server, _observations(source)
        if not observed or not server.configured.is_set():
            return
        root, chances = judging_root(server.files, source), self._chances.setdefault(source, _Chances())
        try:
            question = (id(root), root.meaning_revision, server.settings(root.entries[0]))
        except BadTaxonomy:
            return
        if question != chances.asked_for and self._may_run(root):
            if chances.task:
                chances.task.cancel()
            chances.asked_for, chances.task = question, server.spawn(self._compute(root, chances, question))
        mark, digits = "" if question == chances.known_for else "old: ", server.preferences(source).digits
        doubt = " (input has errors)" if root.unread else ""
        for place in map(source.place_of_index, observed):
            if place.id in chances.values:
                share, exact = chances.values[place.id]
                yield place.span.end, f"{mark}prior chance {numbers.component(share, digits, exact)}{doubt}"

    def _may_run(self, root: Root) -> bool:
        """Where queries wait for a save or a command, so does this."""
        is_eager = self._server.preferences(root.entries[0]).run is When.ON_CHANGE
        return is_eager or bool(self._server.live.reports(root))

    async def _compute(self, root: Root, chances: _Chances, question: Hashable) -> None:
        server = self._server
        await server.live.settled(root.entries[0])  # the queries come first
        seconds = min(server.preferences(root.entries[0]).seconds, _SECONDS_TO_REASON)
        try:
            chances.values = await server.run(root, expectedness_job, seconds, seconds=seconds)
        except (WorkerFailure, BadTaxonomy):
            chances.values = {}
        except Outdated:
            chances.asked_for = None
        chances.known_for, chances.task = chances.asked_for and question, None
        if server.supports("workspace.inlay_hint.refresh_support"):
            await reply_to(server.protocol.send_request_async(lsp.WORKSPACE_INLAY_HINT_REFRESH, None))


def _observations(source: Source) -> list[int]:
    """Their indexes. The search for the word spares most large files a walk over their statements."""
    statements = source.document.statements if "evidence" in source.text else ()
    return [at for at, each in enumerate(statements) if isinstance(each.meaning, Evidence)]


def register(server: Server) -> None:
    server.hint_providers.append(_Hints(server))
