"""Faults of the worker and of the client, against the real processes."""

import asyncio
import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from lsprotocol import types as lsp
from markdown_it import MarkdownIt
from pygls.exceptions import JsonRpcException

from tests.server.bases import HARD
from tests.server.editor import GKP, eventually
from tests.server.test_live_results import reaches, states

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def is_gone(pid):
    try:
        os.kill(pid, 0)
        # Without an init process, as in some containers, a dead orphan stays listed.
        return sys.platform == "linux" and Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except (ProcessLookupError, FileNotFoundError):
        return True


async def busy_worker(editor, document, other_than=None):
    """The process id of the worker, once it has been at the document's query for a while."""

    async def found():
        slow = "Cancel" in [lens.command.title for lens in await document.lenses()]
        worker = (await editor.status())["workers"][0]
        return slow and worker != other_than and worker

    return await eventually(found)


@posix
async def test_a_killed_worker_is_replaced_and_a_query_that_kills_two_fails(start_editor):
    editor = await start_editor(options={"timeLimit": 1000})
    document = await editor.open("a.gkp", HARD, settle=False)
    first = await busy_worker(editor, document)
    os.kill(first, signal.SIGKILL)
    second = await busy_worker(editor, document, other_than=first)
    assert await states(document) == ["running"]
    os.kill(second, signal.SIGKILL)
    (query,) = await document.settled()
    assert (query["state"], query["summary"]) == (
        "failed",
        "failed: The reasoner's process ended unexpectedly.",
    )
    assert "query-failed" in [each.code for each in await document.diagnostics()]
    document.replace("hard :-", "0.5::hard. soft :-")
    assert await document.confidences() == {"hard": 0.5}


@posix
async def test_a_worker_that_does_not_yield_to_an_edit_is_killed(editor):
    await editor.configure(timeLimit=1000)
    document = await editor.open("a.gkp", HARD, settle=False)
    worker = await busy_worker(editor, document)
    os.kill(worker, signal.SIGSTOP)
    document.replace("hard :-", "0.5::hard. soft :-")
    assert "Running" in await document.hover(document.at("query("))
    assert await document.confidences() == {"hard": 0.5}
    assert is_gone(worker)


@posix
async def test_a_worker_that_ignores_its_deadline_is_killed(editor):
    await editor.configure(run="manual", timeLimit=0.1)
    document = await editor.open("a.gkp", "p.\nquery(p).\nquery(q).")
    await editor.command("gkp.showProof", {"uri": document.uri, "position": document.at("query(p")})
    worker = (await editor.status())["workers"][0]
    os.kill(worker, signal.SIGSTOP)
    await editor.command("gkp.run", {"uri": document.uri})
    assert "ignored its time limit" in (await document.settled())[1]["summary"]
    assert is_gone(worker)


async def test_a_query_that_runs_out_of_memory_fails_alone(start_editor):
    editor = await start_editor(options={"timeLimit": 1000, "memoryLimit": 60})
    pairs = "".join(f"0.5::n({n}).\n" for n in range(3000)) + "big :- n(A), n(B).\n"
    document = await editor.open("a.gkp", pairs + "query(big).\nquery(n(1)).")
    big, small = await document.results()
    assert (big["summary"], small["state"]) == (
        "failed: The reasoner ran out of memory (its limit is 60 MB).",
        "answered",
    )


async def test_a_cancelled_request_is_answered_and_leaves_the_server_working(editor):
    await editor.configure(timeLimit=1000)
    document = await editor.open("a.gkp", HARD + "query(n(1)).", settle=False)
    params = lsp.ExecuteCommandParams(
        command="gkp.showProof", arguments=[{"uri": document.uri, "position": document.at("query(hard")}]
    )
    request = editor.client.protocol.send_request(lsp.WORKSPACE_EXECUTE_COMMAND, params, msg_id="slow")
    editor.client.cancel_request(lsp.CancelParams("slow"))
    with pytest.raises(JsonRpcException) as refusal:
        await asyncio.wrap_future(request)
    assert refusal.value.code == lsp.LSPErrorCodes.RequestCancelled
    await reaches(document, "running", "answered")


class Wire:
    """A client that can send anything."""

    def __init__(self, process_id=None):
        self.process = subprocess.Popen([*GKP, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._process_id = process_id

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.__exit__(None, None, None)

    def send(self, body):
        body = body if isinstance(body, bytes) else json.dumps({"jsonrpc": "2.0", **body}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def exchange(self, body):
        self.send(body)
        while True:
            length = int(self.process.stdout.readline().split(b":")[1])
            while self.process.stdout.readline().strip():
                pass
            if "method" not in (message := json.loads(self.process.stdout.read(length))):
                return message

    def call(self, method, params=None):
        reply = self.exchange({"id": 1, "method": method, "params": params})
        return reply["error"]["code"] if "error" in reply else reply["result"]

    def start(self, text):
        params = {
            "processId": self._process_id,
            "capabilities": {},
            "initializationOptions": {"timeLimit": 1000},
        }
        self.call("initialize", params)
        self.send({"method": "initialized", "params": {}})
        item = {"uri": "untitled:a", "languageId": "gkp", "version": 1, "text": text}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": item}})


def test_malformed_messages_get_errors_and_change_nothing():
    codes, document = lsp.ErrorCodes, {"uri": "untitled:a"}
    with Wire() as wire:
        assert wire.call("gkp/status") == codes.ServerNotInitialized
        wire.start("0.5::p.\nquery(p).")
        for body in (b"{", b"", b"\xff\xfe\xfd", b"[" * 100_000):
            assert wire.exchange(body)["error"]["code"] == codes.ParseError
        for body in (b"[]", b"7", b'{"id": 1, "method": "shutdown"}', {"id": 1}, {"id": [], "method": "x"}):
            assert wire.exchange(body)["error"]["code"] == codes.InvalidRequest
        assert wire.call("no/such") == codes.MethodNotFound
        for method, params in [
            ("textDocument/hover", None),
            ("textDocument/hover", {"textDocument": document, "position": {"line": -1, "character": "x"}}),
            ("gkp/results", {"uri": 7}),
            ("gkp/results", [1]),
            ("workspace/executeCommand", {"command": "gkp.none"}),
            ("workspace/executeCommand", {"command": "gkp.showProof", "arguments": ["x"]}),
            (
                "workspace/executeCommand",
                {"command": "gkp.showProof", "arguments": [{**document, "position": 1}]},
            ),
        ]:
            assert wire.call(method, params) == codes.InvalidParams, (method, params)
        assert wire.call("gkp/results", {"uri": "untitled:b"}) == lsp.LSPErrorCodes.RequestFailed
        far = {"textDocument": document, "position": {"line": 999, "character": 999}}
        assert "accepted" in str(wire.call("gkp/results", {**document, "wait": True}))
        assert "accepted" in wire.call("textDocument/hover", far)["contents"]["value"]
        wire.send({"method": "textDocument/didChange", "params": {"textDocument": document}})
        wire.send({"method": "$/cancelRequest", "params": {"id": 99}})
        wire.send({"id": 99, "result": None})
        (query,) = wire.call("gkp/results", {**document, "wait": True})["queries"]
        assert query["summary"] == "accepted +0.50"
        assert wire.call("shutdown") is None
        assert wire.call("gkp/status") == codes.InvalidRequest
        wire.send({"method": "exit"})
        assert wire.process.wait() == 0


@posix
@pytest.mark.parametrize("ending", ["shutdown", "pipe closed", "client dies", "terminated", "killed"])
async def test_no_process_is_left_behind(ending):
    with (
        subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as client,
        Wire(client.pid) as wire,
    ):
        wire.start(HARD)
        await eventually(
            lambda: (
                "Cancel" in str(wire.call("textDocument/codeLens", {"textDocument": {"uri": "untitled:a"}}))
            )
        )
        workers = wire.call("gkp/status")["workers"]
        endings = {
            "shutdown": lambda: (wire.call("shutdown"), wire.send({"method": "exit"})),
            "pipe closed": wire.process.stdin.close,
            "client dies": lambda: (client.kill(), client.wait()),
            "terminated": wire.process.terminate,
            "killed": wire.process.kill,
        }
        endings[ending]()
        await eventually(lambda: wire.process.poll() is not None and all(map(is_gone, filter(None, workers))))
        client.kill()


async def test_a_client_with_minimal_capabilities(start_editor):
    editor = await start_editor(capabilities=lsp.ClientCapabilities(), options={})
    document = await editor.open("a.gkp", "0.5::p(a_b).\n$0query(p(a_b)).")
    assert (await document.hover()).startswith("p(a_b): accepted, confidence +0.50")
    await editor.command("gkp.showProof", {"uri": document.uri})
    assert "1. p(a_b): stated at a.gkp:1, confidence 0.5" in editor.client.messages[-1].message
    editor.client.workspace_did_change_configuration(lsp.DidChangeConfigurationParams({"gkp": {"digits": 3}}))
    document.replace("0.5", "0.25")
    assert (await document.settled())[0]["summary"] == "accepted +0.250"
    await asyncio.sleep(0.1)
    assert (editor.requests, editor.states, editor.shown_pages) == ([], [], [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_positions_with_emoji_form_feeds_and_every_line_end(start_editor, encoding):
    editor = await start_editor(encoding=encoding)
    assert editor.initialized.capabilities.position_encoding == encoding
    text = "% \f \x85 \u2028 😀\r/* é😀\f */ 0.5::p('😀').\r\n\n/* 鳥 */ query(p('😀')). q('😀' 'é')."
    document = await editor.open("a.gkp", text)
    document.replace("0.5", "0.7")
    assert list((await document.confidences()).values()) == [0.7]
    assert document.text_of((await document.lenses())[0].range) == "query(p('😀'))."
    assert (await document.hints())[0].position == document.at(" q(")
    (error,) = (
        each for each in await document.diagnostics() if each.severity == lsp.DiagnosticSeverity.Error
    )
    assert document.text_of(error.range) == "'é'"


async def test_names_stay_text(editor):
    names = ["'<img src=x>'", "'[a](command:b)'", "'`<b>`'"]
    text = "".join(
        f"0.8::p({n}). 0.5::-p({n}). r({n}) :- r({n}), p({n}). r({n}). 0.1::-r({n}).\n" for n in names
    )
    document = await editor.open("a.gkp", text + "query(p(X)).\nquery(r(X)).")
    for position in (document.at("query(p"), document.at("query(r")):
        page = await editor.command("gkp.showProof", {"uri": document.uri, "position": position})
        for markdown in (page["markdown"], await document.hover(position)):
            html = MarkdownIt().render(markdown)
            assert "&lt;img src=x&gt;" in html and "[a](command:b)" in html
            assert "<img" not in html and "<b>" not in html and 'href="command' not in html


PIECES = [
    *"().,-%' \n\r😀",
    "0.5::",
    "\nbird(c).\n",
    "\n0.4::-bird(a).\n",
    "\n0.7::penguin(a).\n",
    "\nquery(bird(X)).\n",
    "\n0.9::-flies(X) :- penguin(X).\n",
    "\n0.8::flies(X) :- bird(X), unless(-flies(X), 2).\n",
    "\nquery(flies(X)).\n",
    '\n:- include("lib.gkp").\n',
]


def comparable(queries):
    def answers(report):
        return {
            each["literal"]: (round(each["confidence"], 9), sorted(each["flags"]))
            for each in report["answers"]
        }

    return [(query["range"], query["state"], query["old"], answers(query["report"])) for query in queries]


async def test_a_thousand_rapid_edits_end_as_a_fresh_open_does(editor, gkp):
    rng = random.Random(4)
    editor.write("lib.gkp", "0.6::bird(a).\nbird(b).\n")
    document = await editor.open("a.gkp", "".join(PIECES[-8:]))
    texts = {document.version: document.text}
    for _ in range(1000):
        start = rng.randint(0, len(document.text))
        length = rng.choice([0, 0, 1, 3, len(document.text) // 8])
        start, end = (
            at - (document.text[at - 1 : at + 1] == "\r\n")
            for at in (start, min(start + length, len(document.text)))
        )
        document.edit(start, end, rng.choice(PIECES))
        texts[document.version] = document.text
        await asyncio.sleep(rng.choice([0] * 20 + [0.002, 0.03]))

    def problems(diagnostics):
        return sorted(
            (str(each.range), each.code, each.message.replace("b.gkp", "a.gkp")) for each in diagnostics
        )

    edited = comparable(await document.settled()), problems(await document.diagnostics())
    shown = {each["version"]: each["queries"] for each in editor.states if each["uri"] == document.uri}
    document.close()
    fresh = await editor.open("b.gkp", document.text)
    assert edited[0] and edited == (comparable(await fresh.settled()), problems(await fresh.diagnostics()))
    fresh.close()
    for version in rng.sample(sorted(shown), min(len(shown), 20)):
        then = await editor.open("untitled:then", texts[version])
        for said, true in zip(shown[version], await then.settled(), strict=True):
            assert said["state"] == "running" or said["summary"] == true["summary"]
        then.close()
