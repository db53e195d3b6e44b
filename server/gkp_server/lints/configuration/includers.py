"""Finding the files that include a file, for the command line, which has no workspace folders."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from gkp_server.workspace.disk.files import Unreadable, gkp_files_by_folder, read_file, stamp_of
from gkp_server.workspace.project_file import project_file_for
from gkp_server.workspace.source import Source
from gkp_server.workspace.workspace import Workspace

# The command may be run from a home folder, so the search is bounded.
_MOST_FOLDERS = 2000
_MOST_FILES = 2000
_LARGEST_FILE = 2**20


def load_includers(workspace: Workspace, sources: Iterable[Source]) -> None:
    """They are sought under the project file's folder, else the current folder, else the file's own."""
    folders = dict.fromkeys(source.path.parent for source in sources if source.path)
    tops = dict.fromkeys(map(_top, folders))
    # Most includers stand beside or above the file, so those come first.
    above = dict.fromkeys(
        up for each in folders for up in (each, *each.parents) if any(map(up.is_relative_to, tops))
    )
    listings = chain(
        (next(gkp_files_by_folder(folder), []) for folder in above),
        *(islice(gkp_files_by_folder(top), _MOST_FOLDERS) for top in tops),
    )
    texts: dict[Path, str] = {}
    for path in islice(dict.fromkeys(chain.from_iterable(listings)), _MOST_FILES):
        with suppress(Unreadable):
            if (
                workspace.permits(path)
                and (stamp := stamp_of(path))
                and stamp[0] <= _LARGEST_FILE
                and "include" in (text := read_file(path).text)
            ):
                texts[path] = " ".join(re.findall(r"include\b[^)]{0,4096}", text))
    # Only a file that names a known one is worth parsing, with all that it includes.
    names = [source.path.name for source in workspace.sources if source.path]
    for name in names:
        for path in [path for path, includes in texts.items() if name in includes or not name.isascii()]:
            del texts[path]
            workspace.load(path)
            names.append(path.name)


def _top(folder: Path) -> Path:
    if project := project_file_for(folder):
        return project.parent
    return Path.cwd() if folder.is_relative_to(Path.cwd()) else folder
