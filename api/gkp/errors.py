"""The one exception that this package raises for bad input."""

from __future__ import annotations

from gkp_server.workspace.source import Place


class Error(ValueError):
    """Line and column count from 1. Text that is in no file has a name such as `<text>`."""

    def __init__(self, message: str, file: str, line: int = 1, column: int = 1) -> None:
        super().__init__(message, file, line, column)
        self.message, self.file, self.line, self.column = message, file, line, column

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.message}"


def error_at(place: Place, message: str) -> Error:
    return Error(message, place.source.name, place.line, place.column)
