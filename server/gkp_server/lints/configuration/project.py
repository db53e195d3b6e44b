"""The severities of lints that a project file sets."""

from __future__ import annotations

from collections.abc import Iterator

from gkp_server.lints.configuration.naming import objection_to
from gkp_server.lints.lint import Finding, Severity
from gkp_server.lints.phrases import listed, quoted
from gkp_server.workspace.project_file import ProjectFile
from gkp_server.workspace.source import Place

_CHOICES = listed([f'"{severity}"' for severity in Severity]).replace(" and ", " or ")


class Project:
    def __init__(self, file: ProjectFile) -> None:
        self.source = file.source
        self.severities: dict[str, Severity] = {}
        found = [*((place, message) for place, message, _ in file.faults), *self._read(file)]
        self.mistakes = [
            Finding(place, message, lint="invalid-project-file", severity=Severity.ERROR)
            for place, message in sorted(found, key=lambda each: each[0].span)
        ]

    def _read(self, file: ProjectFile) -> Iterator[tuple[Place, str]]:
        for name, value in file.lints.items():
            place = Place(self.source, file.span_of(name))
            if name == "cycles":
                yield place, "`cycles` is no lint. Write it above `[lints]`."
            elif objection := objection_to(name):
                yield place, objection
            elif value not in list(Severity):
                yield place, f"The severity of {quoted(name)} must be {_CHOICES}."
            else:
                self.severities[name] = Severity(value)
