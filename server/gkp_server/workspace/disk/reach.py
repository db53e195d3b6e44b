"""Which paths a text may lead us to touch.

On Windows, merely looking at `//host/share` logs in there with the user's credentials. So a path is
followed one link at a time, and each step is judged before it is taken.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from typing import Any

from gkp_server.workspace.disk.addresses import folded

_MOST_LINKS = 40
_EXTENDED = re.compile(r"\\[\\?][?.]\\(?:(?P<drive>[A-Za-z]:)|UNC\\)", re.IGNORECASE)
_UNTRUSTED = "It is outside the workspace's folders, and the workspace is not trusted."


def _read_link(path: str) -> str | None:
    try:
        return os.readlink(path)  # noqa: PTH115 (a Path would change the target's spelling)
    except (OSError, ValueError):
        return None


class Reach:
    """`paths` is `ntpath` or `posixpath`, and `read_link` gives a link's target or else None."""

    def __init__(self, read_link: Callable[[str], str | None] = _read_link, paths: Any = os.path) -> None:
        self._read_link, self._paths = read_link, paths
        self.is_windows = paths.sep == "\\"

    def refusal(self, path: str, homes: Iterable[str], confined_to: Iterable[str] | None) -> str | None:
        """Why an absolute path must not be touched. The hosts of `homes` are the user's own."""
        paths = self._paths
        hosts = {None, *map(self._host, homes)}
        folders = None if confined_to is None else [self._parts(each) for each in confined_to]
        for _ in range(_MOST_LINKS):
            if (host := self._host(path)) not in hosts or host == "?":
                return "It is a device." if host == "?" else f"It is on another computer, `{host}`."
            current, *names = self._split(path)
            for at, name in enumerate(names):
                step = paths.normpath(paths.join(current, name))
                if folders is not None and not any(_on_one_line(self._parts(step), each) for each in folders):
                    return _UNTRUSTED
                if (target := self._read_link(step)) is not None:
                    path = paths.join(current, self._plain(target), *names[at + 1 :])
                    break
                current = step
            else:
                parts = self._parts(current)
                return (
                    None
                    if folders is None or any(parts[: len(each)] == each for each in folders)
                    else _UNTRUSTED
                )
        return "Its symbolic links go round in a circle."

    def _plain(self, path: str) -> str:
        r"""`\\?\C:\x` is `C:\x`, and `\\?\UNC\host` is `\\host`."""
        if not self.is_windows:
            return path
        path = path.replace("/", "\\")
        extended = _EXTENDED.match(path)
        return (extended["drive"] or "\\\\") + path[extended.end() :] if extended else path

    def _host(self, path: str) -> str | None:
        """`?` for a device, behind which any host can hide."""
        path = self._plain(path)
        if not self.is_windows or not path.startswith(("\\\\", "\\??\\")):
            return None
        host = path.lstrip("\\").partition("\\")[0].lower()
        return "?" if host in ("?", "??", ".") else host

    def _split(self, path: str) -> list[str]:
        """The root, and then the names. Windows drops `..` with the name before it, link or not."""
        path = self._paths.normpath(self._plain(path)) if self.is_windows else path
        drive, rest = self._paths.splitdrive(path)
        return [drive + self._paths.sep, *filter(None, rest.split(self._paths.sep))]

    def _parts(self, path: str) -> list[str]:
        parts = self._split(path)
        return list(map(folded, parts)) if self.is_windows else parts


def _on_one_line(first: list[str], second: list[str]) -> bool:
    """Whether one of the two folders holds the other."""
    return first[: len(second)] == second[: len(first)]
