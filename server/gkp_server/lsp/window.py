"""Pages and progress, with whatever the client offers for them."""

from __future__ import annotations

import asyncio
import re
import shutil
import tempfile
from collections.abc import AsyncIterator, Awaitable
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import TypeVar
from uuid import uuid4

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from gkp_server.lsp.connection.dispatch import BadParameters
from gkp_server.lsp.connection.session import Session
from gkp_server.presentation.markdown import inert, plain

T = TypeVar("T")

_SECONDS_BEFORE_PROGRESS = 1.0
SECONDS_FOR_REPLY = 5.0


async def reply_to(request: Awaitable[T]) -> T | None:
    """The client's reply, or None if it refuses or stays silent."""
    with suppress(TimeoutError, JsonRpcException, BadParameters):
        async with asyncio.timeout(SECONDS_FOR_REPLY):
            return await request
    return None


class Window:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._pages: Path | None = None

    async def show_markdown(self, name: str, text: str) -> None:
        if not (self._session.supports("window.show_document.support") and await self._open_page(name, text)):
            self.show_message(plain(text), lsp.MessageType.Info)

    def show_message(self, text: str, kind: lsp.MessageType = lsp.MessageType.Warning) -> None:
        self._session.window_show_message(lsp.ShowMessageParams(kind, inert(text)))

    def remove_pages(self) -> None:
        if self._pages:
            shutil.rmtree(self._pages, ignore_errors=True)

    @asynccontextmanager
    async def progress(self, title: str) -> AsyncIterator[None]:
        """Shown only if the work is slow. Its Cancel button cancels the task that entered."""
        owner = asyncio.current_task()
        if owner is None or not self._session.supports("window.work_done_progress"):
            yield
            return
        shown = self._session.spawn(self._show_progress(title, owner))
        try:
            yield
        finally:
            shown.cancel()

    def page_uri(self, name: str, text: str) -> str | None:
        """Write a Markdown page that lasts as long as the server. None if there is nowhere to write."""
        try:
            if self._pages is None:
                # Not `mkdtemp`, which on Windows tries again for hours where it may not write.
                (folder := Path(tempfile.gettempdir(), f"gkp-{uuid4().hex}")).mkdir(mode=0o700)
                self._pages = folder
            page = self._pages / (re.sub(r"\W+", "-", name.removesuffix(".md")).strip("-")[:60] + ".md")
            page.write_bytes(text.encode(errors="replace"))
        except (OSError, UnicodeError):
            return None
        return page.as_uri()

    async def _open_page(self, name: str, text: str) -> bool:
        if (uri := self.page_uri(name, text)) is None:
            return False
        request = lsp.ShowDocumentParams(uri=uri, take_focus=True)
        reply = await reply_to(self._session.window_show_document_async(request))
        return reply is not None and reply.success

    async def _show_progress(self, title: str, owner: asyncio.Task[object]) -> None:
        await asyncio.sleep(_SECONDS_BEFORE_PROGRESS)
        progress, token = self._session.work_done_progress, str(uuid4())
        creation = self._session.window_work_done_progress_create_async(
            lsp.WorkDoneProgressCreateParams(token)
        )
        try:
            await creation
        except JsonRpcException:
            return
        progress.begin(token, lsp.WorkDoneProgressBegin(title=inert(title), cancellable=True))
        pressed = progress.tokens[token]
        pressed.add_done_callback(lambda _: owner.cancel())
        try:
            await asyncio.Event().wait()
        finally:
            progress.end(token, lsp.WorkDoneProgressEnd())
