"""How the language server keeps up with an author: `python -m benchmarks.editing`.

Every time runs from the client's message to the reply that the author would see, debouncing included.
The client is a bare one, so that its own cost is not measured. Times are in seconds, memory in megabytes.
"""

from __future__ import annotations

import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any, NamedTuple

from benchmarks import workload

_PATIENCE = 300
_CAPABILITIES = {
    "workspace": {"inlayHint": {"refreshSupport": True}, "codeLens": {"refreshSupport": True}},
    "textDocument": {"hover": {"contentFormat": ["markdown"]}},
}
# A join that always fails at its last premise, and cannot finish.
_HARD = "".join(f"n({number}).\n" for number in range(40)) + (
    "hard :- n(A), n(B), n(C), n(D), n(E), n(F), A + B + C + D + E + F < 0.\nquery(hard).\n"
)
# For each workload, a fact that its first query depends on.
_EDITED_FACTS = {"triage": "patient(p0).", "birds": "bird(b1).", "grid": "0.7::edge(n4_4, n4_5)."}
_RULE_OF_ALL_TRIAGE_QUERIES = "infectious(X) :- flu(X)."
_RULE_OF_A_CONTESTED_ATOM = "0.4::flu(X) :- fever(X)."


class Times(NamedTuple):
    median: float
    p95: float

    @staticmethod
    def of(samples: list[float]) -> Times:
        return Times(statistics.median(samples), statistics.quantiles(samples, n=20, method="inclusive")[-1])


class Memory(NamedTuple):
    """Of the server and its workers together."""

    warmed_up: float
    at_the_end: float


class _Client:
    def __init__(self, path: Path, text: str, settings: dict[str, Any]) -> None:
        command = [sys.executable, "-m", "gkp_server", "lsp"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.document = {"uri": path.as_uri()}
        self.version = 0
        self.inbox: SimpleQueue[dict[str, Any]] = SimpleQueue()
        self._ids = count()
        self._refresh_wanted = False
        Thread(target=self._listen, daemon=True).start()
        options = {"queryStates": True, **settings}
        folder = path.parent.as_uri()
        self.call("initialize", capabilities=_CAPABILITIES, rootUri=folder, initializationOptions=options)
        self.notify("initialized")
        item = {**self.document, "languageId": "gkp", "version": 0, "text": text}
        self.notify("textDocument/didOpen", textDocument=item)

    def notify(self, method: str, **params: object) -> None:
        self._send({"method": method, "params": params})

    def call(self, method: str, **params: object) -> Any:
        request = next(self._ids)
        self._send({"id": request, "method": method, "params": params})
        return self.wait_for(lambda message: message.get("id") == request)["result"]

    def wait_for(self, wanted: Callable[[dict[str, Any]], object]) -> dict[str, Any]:
        while True:
            message = self.inbox.get(timeout=_PATIENCE)
            if "method" in message and "id" in message:
                self._send({"id": message["id"], "result": None})
                self._refresh_wanted |= message["method"] == "workspace/inlayHint/refresh"
            if wanted(message):
                return message

    def type(self, line: int, start: int, end: int, text: str) -> None:
        self.version += 1
        change = {"range": _range(line, start, line, end), "text": text}
        document = {**self.document, "version": self.version}
        self.notify("textDocument/didChange", textDocument=document, contentChanges=[change])

    def settle(self) -> list[dict[str, Any]]:
        return list(self.call("gkp/results", **self.document, wait=True)["queries"])

    def pause(self, seconds: float) -> None:
        time.sleep(seconds)
        self.call("gkp/status")
        self._refresh_wanted = False

    def next_hint(self, line: int, other_than: str = "") -> str:
        """Like an editor, ask for hints whenever the server says so, until there is a current one."""
        while True:
            if not self._refresh_wanted:
                self.wait_for(lambda _: self._refresh_wanted)
            self._refresh_wanted = False
            where = _range(line, 0, line + 50, 0)
            label = self.call("textDocument/inlayHint", textDocument=self.document, range=where)[0]["label"]
            if label != other_than and not re.match("old|running|provisional", label):
                return str(label)

    def megabytes(self) -> float:
        pids = ",".join(map(str, [self.process.pid, *filter(None, self.call("gkp/status")["workers"])]))
        sizes = subprocess.run(["ps", "-o", "rss=", "-p", pids], capture_output=True, check=True).stdout
        return sum(map(int, sizes.split())) / 1024

    def _send(self, message: dict[str, Any]) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def _listen(self) -> None:
        stream = self.process.stdout
        assert stream
        while header := stream.readline():
            while stream.readline().strip():
                pass
            self.inbox.put(json.loads(stream.read(int(header.split(b":")[1]))))


@contextmanager
def _editing(text: str, **settings: object) -> Iterator[_Client]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "base.gkp")
        path.write_text(text)
        client = _Client(path, text, settings)
        try:
            yield client
        finally:
            client.process.terminate()
            client.process.wait()


def _range(line: int, start: int, last_line: int, end: int) -> dict[str, Any]:
    return {"start": {"line": line, "character": start}, "end": {"line": last_line, "character": end}}


def _base(name: str, size: int, edited: str = "") -> tuple[str, int, int]:
    """A workload, the line of the statement to edit, now `0.5::`, and the line of the first query."""
    lines = "\n".join(getattr(workload, name)(size)).splitlines()
    fact = lines.index(edited or _EDITED_FACTS[name])
    lines[fact] = "0.5::" + lines[fact].split("::")[-1]
    return "\n".join(lines) + "\n", fact, next(n for n, line in enumerate(lines) if line.startswith("query("))


def _pauses(keystrokes: int) -> Iterator[float]:
    """Long and short, so that some keystrokes meet the work that the server does in pauses."""
    rng = random.Random(0)
    return (rng.uniform(0.03, 0.4) for _ in range(keystrokes))


def keystroke_to_result(
    name: str, size: int, edited: str = "", watched: int = 0, keystrokes: int = 60
) -> Times:
    """Change one digit of a confidence, until the hint of the watched query shows the new value."""
    text, fact, query = _base(name, size, edited)
    with _editing(text, digits=6) as client:
        client.settle()
        label, samples = "", []
        for number, pause in enumerate(_pauses(keystrokes)):
            client.pause(pause)
            start = time.perf_counter()
            client.type(fact, 2, 3, "6789"[number % 4])
            label = client.next_hint(query + watched, other_than=label)
            samples.append(time.perf_counter() - start)
            # The keystrokes are one edit, so each is compared with 0.5, which none of them restores.
            assert "(was " in label, label
    return Times.of(samples)


def premise_to_last_result(keystrokes: int = 60) -> Times:
    """Negate a premise of a rule that all of `triage 1000`'s queries use, and undo that, in turn."""
    text, rule, query = _base("triage", 1000, _RULE_OF_ALL_TRIAGE_QUERIES)
    column = text.splitlines()[rule].index("flu")
    with _editing(text, digits=6) as client:
        client.settle()
        label, samples = "", []
        for number, pause in enumerate(_pauses(keystrokes)):
            client.pause(pause)
            undoing = number % 2
            start = time.perf_counter()
            client.type(rule, column, column + undoing, "" if undoing else "-")
            label = client.next_hint(query + 49, other_than=label)
            samples.append(time.perf_counter() - start)
    return Times.of(samples)


def slider_to_explanation(name: str, size: int, moves: int = 60) -> Times:
    """Drag the slider of a statement in the panel, until the explanation with that confidence is there."""
    with _editing(_base(name, size)[0], digits=6) as client:
        asked = {**client.document, "id": client.settle()[0]["id"]}
        shown = client.call("gkp/explain", **asked)
        key = next(key for key, each in shown["statements"].items() if 0 < each["confidence"] < 1)
        samples = []
        for number, pause in enumerate(_pauses(moves)):
            client.pause(pause)
            preview = {"statement": key, "confidence": (number + 1) / (moves + 2)}
            start = time.perf_counter()
            before, shown = shown, client.call("gkp/explain", **asked, preview=preview)
            samples.append(time.perf_counter() - start)
            assert shown["summary"] != before["summary"]
    return Times.of(samples)


def observation_to_all_results(text: str, keystrokes: int = 60) -> Times:
    """Change the state that is observed, until every query has its new answers."""
    lines = text.splitlines()
    line = next(number for number, each in enumerate(lines) if each.startswith("evidence("))
    digit = lines[line].index("(s0)") + 2
    with _editing(text, digits=6) as client:
        shown, samples = client.settle(), []
        for number, pause in enumerate(_pauses(keystrokes)):
            client.pause(pause)
            start = time.perf_counter()
            client.type(line, digit, digit + 1, "10"[number % 2])
            before, shown = shown, client.settle()
            samples.append(time.perf_counter() - start)
            assert [each["report"] for each in shown] != [each["report"] for each in before]
    return Times.of(samples)


def keystroke_to_syntax_error(name: str, size: int, keystrokes: int = 60) -> Times:
    """Break a statement and mend it in turn, until the diagnostics say so."""
    text, fact, _ = _base(name, size)
    with _editing(text) as client:
        client.settle()
        samples = []
        for number, pause in enumerate(_pauses(keystrokes)):
            client.pause(pause)
            mending = number % 2
            start = time.perf_counter()
            client.type(fact, 5, 5 + mending, "" if mending else ",")
            found = client.wait_for(
                lambda message: (
                    message.get("method") == "textDocument/publishDiagnostics"
                    and message["params"].get("version") == client.version
                )
            )["params"]["diagnostics"]
            samples.append(time.perf_counter() - start)
            assert any(each["severity"] == 1 for each in found) != bool(mending), found
    return Times.of(samples)


def rename(facts: int = 100_000, renames: int = 7) -> Times:
    """Ask for the edit that renames a predicate of so many facts, each time in a new server."""
    text, samples = "".join(f"link(n{at}, n{at + 1}).\n" for at in range(facts)), []
    for _ in range(renames):
        with _editing(f"{text}query(link(n0, X)).\n") as client:
            client.settle()
            start, position = time.perf_counter(), {"line": 0, "character": 1}
            edit = client.call(
                "textDocument/rename", textDocument=client.document, position=position, newName="arc"
            )
            samples.append(time.perf_counter() - start)
            assert json.dumps(edit).count("arc") > facts
    return Times.of(samples)


def requests_while_busy(requests: int = 60) -> dict[str, Times]:
    """Hovers and completion on `triage 1000`, while a query that cannot finish is running."""
    text, fact, query = _base("triage", 1000)
    kinds = {
        "hover on a query": ("textDocument/hover", query, 2),
        "hover on a fact": ("textDocument/hover", fact, 7),
        "completion": ("textDocument/completion", query, 8),
    }
    samples: dict[str, list[float]] = {kind: [] for kind in kinds}
    with _editing(text + _HARD, timeLimit=1000) as client:
        client.next_hint(query + 49)
        for pause in _pauses(requests):
            for kind, (method, line, column) in kinds.items():
                client.pause(pause / 3)
                start = time.perf_counter()
                position = {"line": line, "character": column}
                reply = client.call(method, textDocument=client.document, position=position)
                samples[kind].append(time.perf_counter() - start)
                assert reply, kind
        assert client.call("gkp/results", **client.document)["queries"][-1]["state"] == "running"
    return {kind: Times.of(times) for kind, times in samples.items()}


def start_to_first_result(starts: int = 7) -> Times:
    samples = []
    for _ in range(starts):
        start = time.perf_counter()
        with _editing("0.8::bird(a).\nflies(X) :- bird(X), unless(-flies(X)).\nquery(flies(a)).\n") as client:
            assert client.next_hint(2) == "accepted +0.80"
            samples.append(time.perf_counter() - start)
    return Times.of(samples)


def memory_over_edits(edits: int = 5000) -> Memory:
    """Every edit to `triage 100` writes a statement never seen before, and its result is waited for."""
    text, fact, query = _base("triage", 100)
    with _editing(text, digits=12) as client:
        client.settle()
        label, width, sizes = "", 1, []
        for number in range(1, edits + 1):
            digits = f"5{number:06}"
            client.type(fact, 2, 2 + width, digits)
            label, width = client.next_hint(query, other_than=label), len(digits)
            if number % max(edits // 10, 1) == 0:
                client.settle()
                sizes.append(client.megabytes())
    return Memory(sizes[0], sizes[-1])


def main() -> None:
    def show(what: str, times: Times) -> None:
        print(f"{what}: median {times.median * 1000:.0f} ms, p95 {times.p95 * 1000:.0f} ms", flush=True)

    show("start to first result", start_to_first_result())
    for name, size in (("triage", 1000), ("birds", 100_000), ("grid", 10)):
        show(f"keystroke to result, {name} {size}", keystroke_to_result(name, size))
    for which, watched in (("first", 0), ("last", 49)):
        times = keystroke_to_result("triage", 1000, _RULE_OF_ALL_TRIAGE_QUERIES, watched)
        show(f"keystroke in a rule to the {which} of 50 results, triage 1000", times)
    times = keystroke_to_result("triage", 1000, _RULE_OF_A_CONTESTED_ATOM, 49)
    show("keystroke in a rule of a contested atom to the last of 50 results, triage 1000", times)
    show("keystroke in a rule's premise to the last of 50 results, triage 1000", premise_to_last_result())
    show("slider to explanation, grid 10", slider_to_explanation("grid", 10))
    if find_spec("pyagrum"):
        from benchmarks import networks

        alarm = "\n".join(networks.as_choices(networks.generated(networks.SHAPES["alarm"])))
        show("an observation changed to all 37 variables, like-alarm", observation_to_all_results(alarm))
    else:
        print("an observation changed: skipped, since pyAgrum generates the network and is not installed")
    show("keystroke to syntax error, birds 100000", keystroke_to_syntax_error("birds", 100_000))
    show("rename of a predicate with 100,000 facts", rename())
    for kind, times in requests_while_busy().items():
        show(f"{kind}, while a hard query runs", times)
    memory = memory_over_edits()
    print(f"memory after 500 and 5,000 edits: {memory.warmed_up:.1f} MB, {memory.at_the_end:.1f} MB")


if __name__ == "__main__":
    main()
