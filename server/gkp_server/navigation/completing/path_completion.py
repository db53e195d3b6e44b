"""The files and folders that can complete the path of an include."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from gkp_grammar.notations import SUFFIXES
from gkp_grammar.statements import Span
from gkp_grammar.tables import DATABASE_SUFFIXES, DELIMITED_SUFFIXES
from gkp_server.navigation.completing.drafts import Draft
from gkp_server.navigation.completing.matching import best_matches
from gkp_server.navigation.completing.suggestions import Suggestion
from gkp_server.workspace.disk.calls import ask_disk
from gkp_server.workspace.disk.files import listing
from gkp_server.workspace.workspace import Workspace

_SUFFIXES = (*SUFFIXES, *DELIMITED_SUFFIXES, *DATABASE_SUFFIXES)


def path_suggestions(workspace: Workspace, draft: Draft) -> Iterator[Suggestion]:
    folder = workspace.include_folder(draft.source)
    word = draft.word
    quote = word.text[0] if word and word.text[0] in "'\"" else ""
    closed = word is not None and word.kind == "quoted"
    if folder is None or (closed and draft.offset == draft.span.end):
        return
    parent, slash, typed = draft.typed.rpartition("/")
    folder /= parent + slash
    span = Span(draft.offset - len(typed), draft.span.end - closed)
    for is_file, name in best_matches(typed, _entries(workspace, folder), lambda entry: entry[1]):
        if folder / name == draft.source.path or (name[0] == "." and typed[:1] != "."):
            continue
        label = name if is_file else f"{name}/"
        text = re.sub(rf"[\\{quote or chr(34)}]", r"\\\g<0>", label)
        if not quote:
            text = f'"{text}"'
        elif is_file and not closed:
            text += quote
        yield Suggestion("file" if is_file else "folder", label, span, text)


def _entries(workspace: Workspace, folder: Path) -> list[tuple[bool, str]]:
    """Whether each is a file, and its name: GKP files first, and folders last."""
    entries = listing(folder) if workspace.permits(folder) else []
    # A link is listed as a file. One without a suffix more likely leads to a folder.
    found = [
        (not (is_folder or (not Path(name).suffix and _leads_to_folder(workspace, folder / name))), name)
        for name, is_folder in entries
        if name.isprintable()
    ]
    wanted = [
        (is_file, name) for is_file, name in found if not is_file or Path(name).suffix.lower() in _SUFFIXES
    ]
    return sorted(wanted, key=lambda entry: (not entry[0], not entry[1].endswith(".gkp"), entry[1]))


def _leads_to_folder(workspace: Workspace, path: Path) -> bool:
    return workspace.permits(path) and ask_disk(os.path.isdir, path, False)
