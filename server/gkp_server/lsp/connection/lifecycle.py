"""Start-up, and the workspace's folders."""

from __future__ import annotations

import asyncio
from collections.abc import Iterable
from pathlib import Path

from lsprotocol import types as lsp
from pygls.capabilities import ServerCapabilitiesBuilder

from gkp_server.lsp.server import Server
from gkp_server.workspace.disk.addresses import path_of

_SECONDS_BEFORE_SECOND_WORKER = 1.5


def register(server: Server) -> None:
    def set_folders(uris: Iterable[str]) -> None:
        server.folder_uris = {path: uri for uri in uris if (path := path_of(uri))}
        server.files.folders = list(server.folder_uris)

    async def warm_up() -> None:
        """The first hover needs the second worker, but the first result must not wait for it."""
        await server.query_worker.warm_up()
        await asyncio.sleep(_SECONDS_BEFORE_SECOND_WORKER)
        await server.job_worker.warm_up()

    @server.feature(lsp.INITIALIZE)
    def initialize(params: lsp.InitializeParams) -> None:
        encoding = lsp.PositionEncodingKind(
            ServerCapabilitiesBuilder.choose_position_encoding(params.capabilities)
        )
        server.encoding = encoding.value
        server.spawn(warm_up())
        if isinstance(params.initialization_options, dict):
            server.initialization_options = params.initialization_options
        server.files.trusted = server.initialization_options.get("trusted") is not False
        root = params.root_uri or (params.root_path and Path(params.root_path).absolute().as_uri())
        set_folders([folder.uri for folder in params.workspace_folders or ()] or [root or ""])

    @server.feature(lsp.INITIALIZED)
    def initialized(_: lsp.InitializedParams) -> None:
        while server.startup:
            server.startup.pop(0)()

    @server.feature(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    def change_folders(params: lsp.DidChangeWorkspaceFoldersParams) -> None:
        removed = {path_of(folder.uri) for folder in params.event.removed}
        kept = [uri for path, uri in server.folder_uris.items() if path not in removed]
        set_folders([*kept, *(folder.uri for folder in params.event.added)])
        for listener in server.folder_listeners:
            listener()
