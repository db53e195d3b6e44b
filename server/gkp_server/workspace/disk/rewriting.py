"""Changing a user's file so that, whatever happens, it holds either all the old text or all the new."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from gkp_server.workspace.disk.files import Unreadable, read_file


class Unwritable(Exception):
    """The file is as it was. The message names the cause."""


def rewrite_file(path: Path, old_text: str, new_text: str) -> None:
    """Keeps the encoding and its mark, the permissions, and any symbolic link that leads to the file."""
    try:
        saved = read_file(path)
    except Unreadable as failure:
        raise Unwritable(failure.message) from None
    if saved.text != old_text:
        raise Unwritable("This file changed after it was read, so it was left alone.")
    if not os.access(path, os.W_OK):
        raise Unwritable("This file is read-only.")
    try:
        _replace(path.resolve(), saved.encode(new_text))
    except UnicodeEncodeError:
        raise Unwritable(f"This file's encoding, {saved.encoding}, cannot hold the new text.") from None
    except OSError as error:
        raise Unwritable(f"This file cannot be written: {error.strerror}.") from None


def _replace(path: Path, data: bytes) -> None:
    # Not `mkstemp`, which on Windows tries again for hours in a folder that denies writing.
    draft = path.with_name(f".gkp-{uuid4().hex}.tmp")
    descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o600)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _copy_owner(path, draft)
        shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _copy_owner(original: Path, draft: Path) -> None:
    """Anyone may keep a group that they are in, but only an administrator another user's ownership."""
    if hasattr(os, "chown"):
        status = original.stat()
        with suppress(OSError):
            os.chown(draft, -1, status.st_gid)
            os.chown(draft, status.st_uid, -1)
