"""One client's session: what it supports, the tasks that serve it, and conversions to its terms."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Coroutine, Mapping
from enum import Enum
from typing import Any, TypeAlias, TypeVar, cast

from cattrs import Converter
from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.protocol import default_converter

from gkp_grammar.statements import Span
from gkp_server import __version__
from gkp_server.lsp.connection.dispatch import BadParameters, Dispatcher
from gkp_server.workspace.lines import Encoding
from gkp_server.workspace.source import Place, Source

T = TypeVar("T")
Json: TypeAlias = dict[str, Any]


def _tolerant_converter() -> Converter:
    """A later version of the protocol may add to any enumeration. Such a value is kept as it came."""

    def structure(value: object, kind: type[Enum]) -> object:
        is_new = isinstance(value, int | str) and value not in [member.value for member in kind]
        return value if is_new else kind(value)

    converter: Converter = default_converter()  # type: ignore[no-untyped-call]
    for kind in vars(lsp).values():
        if isinstance(kind, type) and issubclass(kind, Enum):
            converter.register_structure_hook(kind, structure)
    return converter


class Session(LanguageServer):
    protocol: Dispatcher

    def __init__(self) -> None:
        self._converter = _tolerant_converter()
        super().__init__(
            "gkp", __version__, protocol_cls=Dispatcher, converter_factory=lambda: self._converter
        )
        self.encoding: Encoding = "utf-16"
        self._tasks: set[asyncio.Task[None]] = set()

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Run in the background until it ends or the server does."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._reap)
        return task

    def subscribe(self, method: str, options: object) -> None:
        """Ask the client to send a kind of notification."""
        registration = lsp.Registration(id=method, method=method, register_options=options)
        self.client_register_capability(lsp.RegistrationParams([registration]))

    def report_server_error(self, error: Exception, source: object) -> None:
        """A fault of ours goes to the log. A pop-up on every keystroke would help nobody."""
        logging.error("%s %s", error, getattr(error, "data", None) or "")

    def supports(self, capability: str) -> Any:
        found: Any = self.client_capabilities
        for name in capability.split("."):
            found = getattr(found, name, None)
        return found

    def parameter(self, params: Mapping[str, Any], key: str, kind: type[T]) -> T:
        """One parameter of a custom method or a command, as a plain or an LSP type."""
        try:
            if kind in (str, int, bool) and type(params[key]) is not kind:
                raise TypeError
            return self._converter.structure(params[key], kind)
        except Exception:
            raise BadParameters(f"The parameter {key} is missing or not valid.") from None

    def offset(self, source: Source, position: lsp.Position) -> int:
        return source.lines.offset(position.line, position.character, self.encoding)

    def span(self, source: Source, where: lsp.Range) -> Span:
        return Span(*sorted((self.offset(source, where.start), self.offset(source, where.end))))

    def position(self, source: Source, offset: int) -> lsp.Position:
        return lsp.Position(*source.lines.position(offset, self.encoding))

    def range(self, source: Source, span: Span) -> lsp.Range:
        return lsp.Range(self.position(source, span.start), self.position(source, span.end))

    def location(self, place: Place) -> lsp.Location:
        place = place.source.visible(place)
        return lsp.Location(place.source.uri, self.range(place.source, place.span))

    def to_json(self, value: object) -> Json:
        return cast(Json, self._converter.unstructure(value))

    def _reap(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and (error := task.exception()):
            logging.error("A background task failed", exc_info=error)
