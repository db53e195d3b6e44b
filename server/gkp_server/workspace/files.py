"""Reading the disk without hanging on it: only ordinary files of a sane size are opened."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

from gkp_grammar.lexing.decoding import Decoded, DecodingError, decode
from gkp_server.limits import MAX_FILE_BYTES

# What changes when a file does. None if there is no such file.
Stamp: TypeAlias = tuple[int, ...] | None

_TOO_LARGE = f"This file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB."
_SKIPPED_FOLDERS = frozenset({"node_modules", "__pycache__", "site-packages"})


class Unreadable(Exception):
    """The message names the cause. Line and column count from 1."""

    def __init__(self, message: str, line: int = 1, column: int = 1) -> None:
        super().__init__(message)
        self.message, self.line, self.column = message, line, column


def read_file(path: Path) -> Decoded:
    refuse_unless_file(path)
    with _as_unreadable():
        if path.stat().st_size > MAX_FILE_BYTES:
            raise Unreadable(_TOO_LARGE)
        with path.open("rb") as file:
            return read_stream(file)


def refuse_unless_file(path: Path) -> None:
    with _as_unreadable():
        _refuse_unless_ordinary(path.stat())


@contextmanager
def _as_unreadable() -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, NotADirectoryError):
        raise Unreadable("There is no such file.") from None
    except OSError as error:
        raise Unreadable(f"This file cannot be read: {error.strerror}.") from None
    except ValueError:
        raise Unreadable("No file can have this name.") from None


def read_stream(stream: IO[bytes]) -> Decoded:
    data = bytearray()
    while chunk := stream.read(2**20):
        data += chunk
        if len(data) > MAX_FILE_BYTES:
            raise Unreadable(_TOO_LARGE)
    try:
        return decode(bytes(data))
    except DecodingError as error:
        raise Unreadable(error.message, error.line, error.column) from None


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def gkp_files_under(folder: Path) -> Iterator[Path]:
    return (path for paths in gkp_files_by_folder(folder) for path in paths)


def gkp_files_by_folder(folder: Path) -> Iterator[list[Path]]:
    """One list for every folder visited, so that a caller can pause in a large tree."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(filter(_is_entered, folders))
        yield [Path(parent, name) for name in sorted(filter(_is_gkp, names))]


def is_listed(path: Path) -> bool:
    """Whether `gkp_files_under` a folder would give the file at this relative path."""
    return _is_gkp(path.name) and all(map(_is_entered, path.parts[:-1]))


def _is_entered(folder: str) -> bool:
    return not folder.startswith(".") and folder not in _SKIPPED_FOLDERS


def _is_gkp(name: str) -> bool:
    return name.lower().endswith((".gkp", ".problog", ".plp")) and not name.startswith(".")


def _refuse_unless_ordinary(status: os.stat_result) -> None:
    if stat.S_ISDIR(status.st_mode):
        raise Unreadable("This is a folder, not a file.")
    if not stat.S_ISREG(status.st_mode):
        kind = "pipe" if stat.S_ISFIFO(status.st_mode) else "device or socket"
        raise Unreadable(f"This is a {kind}, not a file.")
