"""Paths and URIs, and when two of them name the same file."""

from __future__ import annotations

import os
import re
from pathlib import Path
from unicodedata import normalize
from urllib.parse import unquote, urlsplit


def path_of(uri: str) -> Path | None:
    """None for a buffer that is no file, such as `untitled:Untitled-1`."""
    if uri[:5].lower() != "file:":
        return None
    _, host, path, _, _ = urlsplit(uri)
    path = unquote(path, errors="surrogateescape")
    if host and host != "localhost":
        return Path(f"//{host}{path}")
    if re.match(r"/[A-Za-z]:", path):
        path = ("" if os.name == "nt" else "/") + path[1].lower() + path[2:]
    return Path(path)


def identity(path: Path) -> str:
    """The same for every spelling of a file's path, and for links to it."""
    try:
        return os.path.normcase(os.path.realpath(path))
    except (OSError, ValueError):
        return str(path)


def tidied(path: Path) -> Path:
    """Absolute and without `..`. Links are kept as the user knows them, unless `..` follows one."""
    short = Path(os.path.normpath(path.absolute()))
    return short if ".." not in path.parts or identity(short) == identity(path) else Path(identity(path))


def real_folder(path: Path) -> Path:
    """The folder of the file itself, if `path` is a link to it."""
    return Path(identity(path)).parent if os.path.islink(path) else path.parent  # noqa: PTH114


def as_stored(path: Path) -> Path:
    """Names in a text are composed, but a file copied from macOS may have its accents decomposed."""
    if not str(path).isascii() and not os.path.lexists(path):
        decomposed = Path(normalize("NFD", str(path)))
        return next(filter(os.path.lexists, (path.parent / decomposed.name, decomposed)), path)
    return path
