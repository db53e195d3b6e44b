"""From a message's bytes to its handler. Every request gets a reply, however it is malformed."""

from __future__ import annotations

import json
import logging
from concurrent.futures import Future
from typing import Any, NamedTuple

from lsprotocol import types as lsp
from pygls.protocol import JsonRPCNotification, JsonRPCRequestMessage, LanguageServerProtocol

from gkp_server.live.preferences import BadTaxonomy
from gkp_server.lsp.quoting import with_quotes
from gkp_server.presentation.markdown import inert
from gkp_server.worker.process import Outdated, WorkerFailure


class Refusal(Exception):
    """A request cannot be met. The message is a sentence for the user."""


class BadParameters(Exception):
    """A custom request lacks a parameter, or has one of the wrong type."""


class Encoded(NamedTuple):
    """A result that is JSON already. The protocol's classes are too slow for 100,000 items."""

    text: str


class Dispatcher(LanguageServerProtocol):
    # pygls keeps buffers whose lines end at form feeds too, and runs commands so that they cannot be
    # cancelled. Without its handlers, ours get these messages directly.
    lsp_text_document__did_open = lsp_text_document__did_change = None  # type: ignore[assignment]
    lsp_text_document__did_close = lsp_workspace__execute_command = None  # type: ignore[assignment]
    lsp_workspace__did_change_workspace_folders = lsp_exit = None  # type: ignore[assignment]

    @property
    def was_shut_down(self) -> bool:
        return self._shutdown

    def receive(self, body: bytes) -> bool:
        """Handle a message, and tell whether it was a request."""
        try:
            data = json.loads(body)
        except (ValueError, RecursionError):
            self._reject(None, lsp.ErrorCodes.ParseError, "The message is not JSON.")
            return False
        if not isinstance(data, dict) or not isinstance(data.get("id", 0), int | str | None):
            self._reject(None, lsp.ErrorCodes.InvalidRequest, "The message is not a JSON-RPC object.")
            return False
        is_request = "id" in data and "result" not in data and "error" not in data
        if obstacle := self._obstacle(data, is_request):
            if is_request:
                self._reject(data["id"], *obstacle)
            return False
        try:
            message = self._structure(data)
        except Exception:
            logging.warning("A %s message has invalid contents", data.get("method", "response"))
            if is_request:
                self._reject(data["id"], lsp.ErrorCodes.InvalidParams, "The parameters are not valid.")
            elif "id" in data and (waiting := self._request_futures.get(data["id"])):
                waiting.set_exception(BadParameters())
            return False
        self.handle_message(message)
        return is_request

    def _obstacle(self, data: dict[str, Any], is_request: bool) -> tuple[int, str] | None:
        method = data.get("method", None if is_request else "")
        if data.get("jsonrpc") != self.VERSION or not isinstance(method, str):
            return lsp.ErrorCodes.InvalidRequest, "The message is not a JSON-RPC 2.0 request."
        if method == lsp.EXIT:
            return None
        if self._shutdown:
            return lsp.ErrorCodes.InvalidRequest, "The server is shutting down."
        if self._workspace is None and method != lsp.INITIALIZE:
            return lsp.ErrorCodes.ServerNotInitialized, "The server is not initialised."
        if self._workspace is not None and method == lsp.INITIALIZE:
            return lsp.ErrorCodes.InvalidRequest, "The server is already initialised."
        return None

    def _structure(self, data: dict[str, Any]) -> Any:
        method = data.get("method")
        if method is None or self.get_message_type(method):
            return self.structure_message(data)
        # pygls would turn a custom method's parameters into tuples with renamed keys.
        params = data.get("params") or {}
        if not isinstance(params, dict):
            raise BadParameters
        if "id" in data:
            return JsonRPCRequestMessage(data["id"], method, self.VERSION, params)
        return JsonRPCNotification(method, self.VERSION, params)

    def _send_handler_result(self, future: Future[Any], *, msg_id: int | str) -> None:
        error = None if future.cancelled() else future.exception()
        if isinstance(error, Outdated):
            self._reject(msg_id, lsp.LSPErrorCodes.ContentModified, "The text changed meanwhile.")
        elif isinstance(error, Refusal | WorkerFailure | BadTaxonomy):
            self._reject(msg_id, lsp.LSPErrorCodes.RequestFailed, inert(with_quotes(str(error))))
        elif isinstance(error, BadParameters):
            self._reject(msg_id, lsp.ErrorCodes.InvalidParams, str(error))
        else:
            super()._send_handler_result(future, msg_id=msg_id)
        self._request_futures.pop(msg_id, None)

    def _send_response(self, msg_id: int | str, result: Any = None, error: Any = None) -> None:
        if not isinstance(result, Encoded) or self.writer is None:
            super()._send_response(msg_id, result, error)
            return
        self._result_types.pop(msg_id, None)
        body = f'{{"jsonrpc":"{self.VERSION}","id":{json.dumps(msg_id)},"result":{result.text}}}'.encode()
        self.writer.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))

    def _reject(self, request: int | str | None, code: int, message: str) -> None:
        self._send_data({"jsonrpc": self.VERSION, "id": request, "error": {"code": code, "message": message}})
