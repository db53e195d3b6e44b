"""Keeping the symbol indexes ready, so that no request has to build one in a single stretch."""

from __future__ import annotations

from itertools import islice

from gkp_grammar.document import Change
from gkp_server.lsp.pacing import paced
from gkp_server.lsp.server import Server
from gkp_server.navigation.indexing.index import MANY_STATEMENTS, indexing
from gkp_server.navigation.indexing.scope import files_with
from gkp_server.worker.process import Outdated
from gkp_server.workspace.source import Source

_BLOCKS_AT_ONCE = 4


async def indexed_files(server: Server, source: Source) -> list[Source]:
    """The files that share names with a source. Raises Outdated if it is edited meanwhile."""
    files = files_with(server.files, source)
    steps = indexing(files)
    # With no pause after an ordinary edit, the next keystroke cannot spoil a completion.
    if len(list(islice(steps, _BLOCKS_AT_ONCE))) == _BLOCKS_AT_ONCE:
        await paced(steps, [source])
    return files


async def indexed_workspace(server: Server, *unchanged: Source) -> list[Source]:
    """All files, once the folders have been searched for them."""
    revisions = [source.revision for source in unchanged]
    await server.scanned.wait()
    await paced(indexing(server.files.sources))
    if revisions != [source.revision for source in unchanged]:
        raise Outdated
    return server.files.sources


def register(server: Server) -> None:
    async def prepare(source: Source) -> None:
        await paced(indexing([source]))

    def note(source: Source, change: Change) -> None:
        if len(change.added) > MANY_STATEMENTS:
            server.spawn(prepare(source))

    server.files.listeners.append(note)
