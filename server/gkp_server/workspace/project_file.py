"""gkp.toml, which governs the files in its folder and below. The lints read their own table of it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from gkp_grammar.document import Document
from gkp_grammar.statements import Span
from gkp_reasoner.settings import Cycles
from gkp_server.workspace.disk.calls import DISK, NotAnswering
from gkp_server.workspace.disk.files import Delayed, Stamp, Unreadable, read_file, stamp_of
from gkp_server.workspace.source import Fault, Place, Source

PROJECT_FILE = "gkp.toml"

_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")


def project_file_for(folder: Path, top: Path | None = None) -> Path | None:
    """The nearest one, and none above `top`."""
    try:
        return DISK.call(_nearest, folder, top)
    except NotAnswering:
        return None


def _nearest(folder: Path, top: Path | None) -> Path | None:
    folders = (each for each in (folder, *folder.parents) if top is None or each.is_relative_to(top))
    return next(filter(os.path.lexists, (each / PROJECT_FILE for each in folders)), None)


def read_project_file(path: Path) -> ProjectFile | None:
    """The same object until the file changes."""
    try:
        return _read(path, stamp_of(path), _short_name(path))
    except Delayed:
        return None


@lru_cache(maxsize=256)
def _read(path: Path, _: Stamp, name: str) -> ProjectFile:
    return ProjectFile(path, name)


class ProjectFile:
    """The entries that are right apply, also beside one that is wrong."""

    def __init__(self, path: Path, name: str) -> None:
        self.source = Source(path, name)
        self.cycles: Cycles | None = None
        self.lints: dict[str, Any] = {}
        self.faults = [
            Fault(Place(self.source, span), message, "invalid-project-file")
            for span, message in self._parse(path)
        ]

    def _parse(self, path: Path) -> Iterator[tuple[Span, str]]:
        try:
            text = read_file(path).text
        except Delayed:
            raise  # so that it is not remembered
        except Unreadable as failure:
            yield Span(0, 0), failure.message
            return
        import tomllib  # most runs have no project file

        self.source.document = Document(text)
        try:
            entries = tomllib.loads(re.sub(r"\r\n?", "\n", text))
        except (ValueError, RecursionError) as error:
            yield self._syntax_error(
                str(error) if isinstance(error, ValueError) else "It is nested too deeply"
            )
            return
        for key, value in entries.items():
            if key == "lints" and isinstance(value, dict):
                self.lints = value
            elif key == "lints":
                yield self.span_of(key), "`lints` must be a table: write `[lints]` on a line of its own."
            elif key == "cycles" and value in list(Cycles):
                self.cycles = Cycles(value)
            elif key == "cycles":
                yield (
                    self.span_of(key),
                    "`cycles` must be " + " or ".join(f'"{each}"' for each in Cycles) + ".",
                )
            else:
                yield self.span_of(key), f"Unknown key `{key[:80]}`. Severities go under `[lints]`."

    def _syntax_error(self, message: str) -> tuple[Span, str]:
        offset = len(self.source.text.rstrip())
        position = _POSITION.search(message)
        if position and position[1]:
            offset = self.source.lines.offset(int(position[1]) - 1, int(position[2]) - 1)
        cause = message[: position.start()] if position else message
        return Span(offset, offset), f"This is not valid TOML, so none of it applies. {cause}."

    def span_of(self, key: str) -> Span:
        """tomllib keeps no positions, so look for the key outside comments."""
        written = rf"""#.*|(?<![\w-])({re.escape(key)})["']?\s*[=.\]]"""
        found = next((match for match in re.finditer(written, self.source.text) if match[1]), None)
        return Span(*found.span(1)) if found else Span(0, 0)


def _short_name(path: Path) -> str:
    try:
        return os.path.relpath(path)
    except (ValueError, OSError):  # another drive, or no current folder
        return str(path)
