"""Serving on standard input and output until the client exits, hangs up or vanishes."""

from __future__ import annotations

import asyncio
import logging
import os
import re
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import BinaryIO

from lsprotocol import types as lsp

from gkp_server.lsp.server import Server
from gkp_server.worker.streams import claim_standard_streams
from gkp_server.workspace.disk.calls import DISK

# Searched for anywhere in a line, which finds the next message after one with a wrong length.
_LENGTH = re.compile(rb"content-length: *(\d{1,10})\s*$", re.IGNORECASE)
_SECONDS_BETWEEN_LOOKS = 1.0
_SECONDS_FOR_THE_DISK = 1.0


class _Output:
    def __init__(self, stream: BinaryIO, hang_up: Callable[[], None]) -> None:
        self._stream, self._hang_up = stream, hang_up

    def write(self, data: bytes) -> None:
        try:
            self._stream.write(data)
            self._stream.flush()
        except OSError:
            self._hang_up()

    def close(self) -> None:
        self._hang_up()


async def serve(server: Server) -> int:
    """Returns the exit status, which is 0 only if the client asked for a shutdown first."""
    loop = asyncio.get_running_loop()
    inbox: asyncio.Queue[bytes | None] = asyncio.Queue()

    def deliver(body: bytes | None = None) -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(inbox.put_nowait, body)

    DISK.protect_this_thread(_SECONDS_FOR_THE_DISK)
    incoming, outgoing = claim_standard_streams()
    server.protocol.set_writer(_Output(outgoing, deliver))
    server.feature(lsp.EXIT)(lambda _: deliver())
    server.startup.append(lambda: _watch_client(server.process_id, deliver))
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: deliver())
    Thread(target=_read_messages, args=(incoming, deliver), daemon=True).start()
    while (body := await inbox.get()) is not None:
        try:
            if server.protocol.receive(body):
                await asyncio.sleep(0)  # its handler must see the text before the next edit changes it
        except Exception:
            logging.exception("A message could not be handled")
    await server.close()
    return 0 if server.protocol.was_shut_down else 1


def _read_messages(stream: BinaryIO, deliver: Callable[[bytes | None], None]) -> None:
    length = None
    with suppress(OSError, MemoryError):
        while line := stream.readline():
            if header := _LENGTH.search(line):
                length = int(header[1])
            elif length is not None and not line.strip():
                deliver(stream.read(length))
                length = None
    deliver(None)


def _watch_client(pid: int | None, hang_up: Callable[[], None]) -> None:
    """Another process may hold the pipes open after the client has died."""

    def watch(pid: int) -> None:
        if _outlive(pid):
            hang_up()
            time.sleep(5)
            os._exit(1)  # the server is stuck writing to a pipe that nobody reads

    if pid is not None and pid > 0:
        Thread(target=watch, args=(pid,), daemon=True).start()


if sys.platform == "win32":
    import _winapi

    def _outlive(pid: int) -> bool:
        try:
            process = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, pid)
        except OSError:
            return False
        return _winapi.WaitForSingleObject(process, _winapi.INFINITE) == _winapi.WAIT_OBJECT_0

else:

    def _outlive(pid: int) -> bool:
        """Wait for a process to end. False if it cannot be seen, as from inside a container."""
        seen = False
        with suppress(ProcessLookupError, PermissionError):
            while True:
                os.kill(pid, 0)
                seen = True
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        return seen
