"""The user's settings, pushed by the client or pulled from it for each workspace folder."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from gkp_server.live.preferences import read_preferences
from gkp_server.lsp.server import BadParameters, Json, Server
from gkp_server.lsp.window import SECONDS_FOR_REPLY

SECTION = "gkp"
_LATE = (
    "The editor has not sent its GKP settings yet. Until it does, answers use those that were known before."
)


class _Configuration:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._pushed: Json = {}
        self._pulled: dict[Path | None, Any] = {}
        self._complaints: set[str] = set()
        self._pulling: asyncio.Task[None] | None = None

    def start(self) -> None:
        server = self._server
        self.update()
        if server.supports("workspace.did_change_configuration.dynamic_registration"):
            server.subscribe(lsp.WORKSPACE_DID_CHANGE_CONFIGURATION, {"section": SECTION})

    def push(self, settings: object) -> None:
        if (section := _section_of(settings)) is not None:
            self._pushed = section
        self.update()

    def update(self) -> None:
        if self._pulling:
            self._pulling.cancel()
        if self._server.supports("workspace.configuration"):
            self._server.configured.clear()
            self._pulling = self._server.spawn(self._pull())
        else:
            self._apply({})

    async def _pull(self) -> None:
        scopes: dict[Path | None, str | None] = {None: None}
        scopes.update(self._server.folder_uris.items())
        items = [lsp.ConfigurationItem(scope_uri=uri, section=SECTION) for uri in scopes.values()]
        request = asyncio.ensure_future(self._ask(items))
        try:
            await asyncio.wait([request], timeout=SECONDS_FOR_REPLY)
            if not request.done():
                self._server.window.show_message(_LATE)
                self._apply(self._pulled)
            if (sections := await request) is not None:
                self._pulled = dict(zip(scopes, sections, strict=False))
            self._apply(self._pulled)
        finally:
            request.cancel()

    async def _ask(self, items: list[lsp.ConfigurationItem]) -> Sequence[Any] | None:
        with suppress(JsonRpcException, BadParameters):
            return await self._server.workspace_configuration_async(lsp.ConfigurationParams(items))
        return None

    def _apply(self, pulled: dict[Path | None, Any]) -> None:
        server = self._server
        initial = _section_of(server.initialization_options) or server.initialization_options
        read = {
            folder: read_preferences(
                {**initial, **self._pushed, **(section if isinstance(section, dict) else {})}
            )
            for folder, section in {None: None, **pulled}.items()
        }
        server.folder_preferences = {folder: preferences for folder, (preferences, _) in read.items()}
        complaints = {complaint for _, found in read.values() for complaint in found}
        for complaint in sorted(complaints - self._complaints):
            server.window.show_message(complaint)
        self._complaints = complaints
        megabytes = max(preferences.megabytes for preferences in server.folder_preferences.values())
        server.query_worker.megabytes = server.job_worker.megabytes = megabytes
        server.configured.set()
        server.live.review()
        server.diagnostics.refresh()
        for listener in server.preference_listeners:
            listener()


def register(server: Server) -> None:
    configuration = _Configuration(server)
    server.startup.append(configuration.start)
    server.folder_listeners.append(configuration.update)

    @server.feature(lsp.WORKSPACE_DID_CHANGE_CONFIGURATION)
    def change(params: lsp.DidChangeConfigurationParams) -> None:
        configuration.push(params.settings)


def _section_of(settings: object) -> Json | None:
    section = settings.get(SECTION) if isinstance(settings, dict) else None
    return section if isinstance(section, dict) else None
