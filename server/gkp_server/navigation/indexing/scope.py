"""Which files share their names. Files that no include connects are separate knowledge bases."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from gkp_reasoner.graphs import reachable
from gkp_server.navigation.indexing.names import Name
from gkp_server.navigation.indexing.occurrences import occurrences_in
from gkp_server.workspace.disk.files import Unreadable, gkp_files_by_folder, read_file
from gkp_server.workspace.source import Source
from gkp_server.workspace.workspace import Workspace


def files_with(workspace: Workspace, source: Source) -> list[Source]:
    """The files of every knowledge base that a file is part of, itself first."""
    together = (member for root in workspace.roots_of(source) for member in root.sources)
    return list(dict.fromkeys([source, *together]))


def files_sharing(workspace: Workspace, source: Source, name: Name) -> list[Source]:
    """Also those of other knowledge bases, where a file that they have in common mentions the name."""

    def linked(member: Source) -> list[Source]:
        return files_with(workspace, member) if member is source or mentions_name(member, name) else []

    return list(reachable([source], linked))


def mentions_name(source: Source, name: Name) -> bool:
    return next(occurrences_in(source, name), None) is not None


def overlooked_includers(workspace: Workspace) -> Iterator[Path | None]:
    """Files in the folders that may include others, but are too large or too new to have been loaded.

    A None marks a step of the search.
    """
    for folder in workspace.folders:
        for paths in gkp_files_by_folder(folder, workspace.permits):
            yield None
            for path in filter(workspace.permits, paths):
                with suppress(Unreadable):
                    overlooked = not workspace.find(path.as_uri()) and "include" in read_file(path).text
                    yield path if overlooked else None
