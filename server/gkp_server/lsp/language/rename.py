"""Renaming, and the check before an editor asks for the new name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from lsprotocol import types as lsp

from gkp_server.lsp.documents.indexes import indexed_workspace
from gkp_server.lsp.pacing import paced
from gkp_server.lsp.server import Refusal, Server
from gkp_server.navigation.indexing.scope import overlooked_includers
from gkp_server.navigation.renaming import CannotRename, renamable_at, rename
from gkp_server.presentation.markdown import inert
from gkp_server.worker.process import Outdated
from gkp_server.workspace.source import Source


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
    async def prepare(params: lsp.PrepareRenameParams) -> lsp.PrepareRenamePlaceholder:
        source, offset = server.cursor(params.text_document.uri, params.position)
        await indexed_workspace(server, source)
        with _refusing():
            name, place, _ = renamable_at(server.files, source, offset)
        return lsp.PrepareRenamePlaceholder(server.range(source, place.span), name.spelling)

    @server.feature(lsp.TEXT_DOCUMENT_RENAME)
    async def apply(params: lsp.RenameParams) -> lsp.WorkspaceEdit:
        source, offset = server.cursor(params.text_document.uri, params.position)
        await indexed_workspace(server, source)
        revision, overlooked = source.revision, await paced(overlooked_includers(server.files), [source])
        for path in overlooked:
            server.files.load(path)
        server.files.refresh()
        if source.revision != revision:
            raise Outdated
        edits: defaultdict[Source, list[lsp.TextEdit]] = defaultdict(list)
        with _refusing():
            found = rename(server.files, renamable_at(server.files, source, offset), params.new_name)
            steps = ((file, lsp.TextEdit(server.range(file, span), text)) for file, (span, text) in found)
            # During a pause the workspace may forget the overlooked files again.
            for file, edit in steps if overlooked else await paced(steps, server.files.sources):
                edits[file].append(edit)
        if not server.supports("workspace.workspace_edit.document_changes"):
            return lsp.WorkspaceEdit(changes={file.uri: listed for file, listed in edits.items()})
        return lsp.WorkspaceEdit(
            document_changes=[
                lsp.TextDocumentEdit(
                    lsp.OptionalVersionedTextDocumentIdentifier(file.uri, file.version), listed
                )
                for file, listed in edits.items()
            ]
        )


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except CannotRename as reason:
        raise Refusal(inert(str(reason))) from None
