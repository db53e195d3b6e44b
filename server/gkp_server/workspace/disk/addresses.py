"""Paths and URIs, and when two of them name the same file."""

from __future__ import annotations

import os
import re
from pathlib import Path
from unicodedata import normalize
from urllib.parse import unquote, urlsplit

from gkp_server.workspace.disk.calls import ask_disk


def path_of(uri: str) -> Path | None:
    """None for a buffer that is no file, such as `untitled:Untitled-1`."""
    if uri[:5].lower() != "file:":
        return None
    _, host, path, _, _ = urlsplit(uri)
    host, path = (unquote(part, errors="surrogateescape") for part in (host, path))
    if host and host.lower() != "localhost":
        return Path(f"//{host}{path}")
    if re.match(r"/[A-Za-z]:", path):
        path = ("" if os.name == "nt" else "/") + path[1].lower() + path[2:]
    return Path(path)


def real_path(path: Path) -> str:
    """The same for symbolic links to a file, and on Windows for each letter case."""
    return os.path.normcase(ask_disk(os.path.realpath, path, str(path)))


def file_id(path: Path) -> tuple[int, int] | None:
    """The same for all the names of a file, whatever is ignored in them. Saving may change it."""
    status = ask_disk(_status, path, None)
    return (status.st_dev, status.st_ino) if status and status.st_ino else None  # some shares give 0 for all


def _status(path: Path) -> os.stat_result:
    return path.stat()


def folded(name: str) -> str:
    """As macOS compares names by default."""
    return normalize("NFD", name).casefold()


def exists(path: Path) -> bool:
    return ask_disk(os.path.lexists, path, False)


def tidied(path: Path) -> Path:
    """Absolute and without `..`. Links are kept as the user knows them, unless `..` follows one."""
    short = Path(os.path.normpath(path.absolute()))
    return short if ".." not in path.parts or real_path(short) == real_path(path) else Path(real_path(path))


def real_folder(path: Path) -> Path:
    """The folder of the file itself, if `path` is a link to it."""
    return Path(real_path(path)).parent if ask_disk(os.path.islink, path, False) else path.parent


def as_stored(path: Path) -> Path:
    """Names in a text are composed, but a file copied from macOS may have its accents decomposed."""
    if not str(path).isascii() and not exists(path):
        decomposed = Path(normalize("NFD", str(path)))
        return next(filter(exists, (path.parent / decomposed.name, decomposed)), path)
    return path
