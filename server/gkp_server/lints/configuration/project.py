"""gkp.toml: the severities of lints, for the files in its folder and below."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

from gkp_grammar.document import Document
from gkp_grammar.statements import Span
from gkp_server.lints.configuration.naming import objection_to
from gkp_server.lints.lint import Finding, Severity
from gkp_server.lints.phrases import listed, quoted
from gkp_server.workspace.files import Unreadable, read_file, stamp_of
from gkp_server.workspace.source import Place, Source

PROJECT_FILE = "gkp.toml"

_TABLE = "lints"
_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_CHOICES = listed([f'"{severity}"' for severity in Severity]).replace(" and ", " or ")


def project_file_for(folder: Path) -> Path | None:
    candidates = (each / PROJECT_FILE for each in (folder, *folder.parents))
    return next(filter(os.path.lexists, candidates), None)


class Project:
    """The entries that are right apply, also beside one that is wrong."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.stamp = stamp_of(path)
        self.severities: dict[str, Severity] = {}
        self.source = Source(path, _short_name(path))
        self.mistakes = [
            Finding(Place(self.source, span), message, lint="invalid-project-file", severity=Severity.ERROR)
            for span, message in self._read()
        ]

    def _read(self) -> Iterator[tuple[Span, str]]:
        try:
            text = read_file(self.path).text
        except Unreadable as failure:
            yield Span(0, 0), failure.message
            return
        self.source.document = Document(text)
        try:
            tables = tomllib.loads(re.sub(r"\r\n?", "\n", text))
        except (ValueError, RecursionError) as error:
            yield self._syntax_error(
                str(error) if isinstance(error, ValueError) else "It is nested too deeply"
            )
            return
        for key, table in tables.items():
            if key != _TABLE:
                yield self._span_of(key), f"Unknown key {quoted(key)}. Severities go under `[{_TABLE}]`."
            elif not isinstance(table, dict):
                yield (
                    self._span_of(key),
                    f"`{_TABLE}` must be a table: write `[{_TABLE}]` on a line of its own.",
                )
            else:
                for name, value in table.items():
                    if objection := objection_to(name):
                        yield self._span_of(name), objection
                    elif value not in list(Severity):
                        yield self._span_of(name), f"The severity of {quoted(name)} must be {_CHOICES}."
                    else:
                        self.severities[name] = Severity(value)

    def _syntax_error(self, message: str) -> tuple[Span, str]:
        offset = len(self.source.text.rstrip())
        position = _POSITION.search(message)
        if position and position[1]:
            offset = self.source.lines.offset(int(position[1]) - 1, int(position[2]) - 1)
        cause = message[: position.start()] if position else message
        return Span(offset, offset), f"This is not valid TOML, so none of it applies. {cause}."

    def _span_of(self, key: str) -> Span:
        """tomllib keeps no positions, so look for the key outside comments."""
        written = rf"""#.*|(?<![\w-])({re.escape(key)})["']?\s*[=.\]]"""
        found = next((match for match in re.finditer(written, self.source.text) if match[1]), None)
        return Span(*found.span(1)) if found else Span(0, 0)


def _short_name(path: Path) -> str:
    try:
        return os.path.relpath(path)
    except (ValueError, OSError):  # another drive, or no current folder
        return str(path)
