"""What LSP and our libraries promise, and what they do not."""

import ast
import asyncio
import json
import re
import sys
import tomllib
from importlib.metadata import packages_distributions, version
from pathlib import Path
from types import SimpleNamespace

import pytest
from lsprotocol import converters
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol

from gkp_server.lsp.connection import dispatch
from gkp_server.lsp.factory import create_server
from tests.server.editor import capable, eventually

PROJECT = Path(__file__).parents[3]
DEPENDENCIES = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]


def test_the_private_members_of_pygls_that_we_use_are_there():
    assert f"pygls=={version('pygls')}" in DEPENDENCIES
    tree = ast.parse(Path(dispatch.__file__).read_text("utf-8"))
    used = {
        node.attr
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr)
    }
    theirs = used - vars(dispatch.Dispatcher).keys()
    assert theirs == {"_shutdown", "_workspace", "_request_futures", "_result_types", "_send_data"}
    assert all(hasattr(create_server().protocol, name) for name in theirs)
    replaced = [name for name in vars(dispatch.Dispatcher) if name.startswith(("lsp_", "_send"))]
    assert len(replaced) == 8 and all(hasattr(LanguageServerProtocol, name) for name in replaced)


def test_every_library_that_is_imported_is_declared():
    files = [
        path
        for folder in ("api", "grammar", "reasoner", "server")
        for path in (PROJECT / folder).rglob("*.py")
    ]
    imported = {
        name
        for path in files
        for name in re.findall(r"(?m)^\s*(?:from (?=\S+ import )|import )(\w+)", path.read_text("utf-8"))
    }
    libraries = {
        name
        for name in imported - sys.stdlib_module_names
        if name in packages_distributions() and "gkp" not in name
    }
    assert libraries == {re.match(r"\w+", each)[0] for each in DEPENDENCIES}


async def test_an_unknown_value_of_an_enumeration_is_no_error():
    capabilities = converters.get_converter().unstructure(capable())
    capabilities["general"]["positionEncodings"] = ["utf-64", "utf-8"]
    capabilities["workspace"]["workspaceEdit"] |= {"resourceOperations": ["copy"], "failureHandling": "pray"}
    capabilities["workspace"]["symbol"] = {
        "symbolKind": {"valueSet": [1, 99]},
        "tagSupport": {"valueSet": [9]},
    }
    text = capabilities["textDocument"]
    text["hover"]["contentFormat"] = ["asciidoc", "markdown"]
    text["completion"] |= {"completionItemKind": {"valueSet": [1, 99]}, "insertTextMode": 7}
    text["publishDiagnostics"]["tagSupport"] = {"valueSet": [1, 3]}
    text["rename"]["prepareSupportDefaultBehavior"] = 2
    text["semanticTokens"] = {"requests": {}, "tokenTypes": [], "tokenModifiers": [], "formats": ["absolute"]}
    message = {
        "jsonrpc": "2.0",
        "id": 1,
        "method": "initialize",
        "params": {"capabilities": capabilities, "trace": "compact"},
    }
    sent = []
    server = create_server()
    server.protocol.set_writer(SimpleNamespace(write=sent.append), include_headers=False)
    server.protocol.receive(json.dumps(message).encode())
    await server.close()
    assert json.loads(sent[0])["result"]["capabilities"]["positionEncoding"] == server.encoding == "utf-8"
    assert lsp.MarkupKind.Markdown in server.supports("text_document.hover.content_format")


async def test_settings_that_come_late_are_applied(start_editor):
    editor = await start_editor()
    document = await editor.open("a.gkp", "0.8::b. 0.5::-b. f :- b. query(f).")
    editor.settings_come = asyncio.Event()
    await editor.configure(model="activation")
    assert await document.confidences() == {"f": 0.3}
    assert "has not sent its GKP settings" in editor.client.messages[-1].message
    editor.settings_come.set()

    async def has_the_model():
        return await document.confidences() == {"f": 0.8}

    await eventually(has_the_model)


async def test_semantic_tokens_are_complete(editor):
    text = "".join(f"p{n}(A, B, C) :- q(A, B, C), r(A, B, C), s(A, B).\n" for n in range(900))
    document = await editor.open("a.gkp", text, settle=False)
    tokens = await editor.request(
        lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, lsp.SemanticTokensParams(document.id)
    )
    assert len(tokens.data) == 5 * 15 * 900


async def test_a_renamed_folder_keeps_its_files(editor):
    editor.write("old/deep/b.gkp", "zebra(a).")
    await editor.open("a.gkp", "p.")

    async def places():
        found = await editor.request(lsp.WORKSPACE_SYMBOL, lsp.WorkspaceSymbolParams("zebra"))
        return [each.location.uri.removeprefix(editor.folder.as_uri()) for each in found]

    assert await places() == ["/old/deep/b.gkp"]
    (editor.folder / "old").rename(editor.folder / "new.v2")
    editor.report_change(editor.folder / "new.v2")
    assert await places() == ["/new.v2/deep/b.gkp"]
    (editor.folder / "new.v2").rename(editor.folder / "untold")

    async def is_found():
        return await places() == ["/untold/deep/b.gkp"]

    await eventually(is_found)


async def test_code_actions_suit_the_client(start_editor):
    capabilities = capable()
    capabilities.text_document.code_action.is_preferred_support = None
    document = await (await start_editor(capabilities)).open("a.gkp", "90::p.")
    assert [each.is_preferred for each in await document.code_actions()] == [None]
    capabilities.text_document.code_action = None
    editor = await start_editor(capabilities)
    document = await editor.open("a.gkp", "90::p.")
    (command,) = await document.code_actions()
    assert isinstance(command, lsp.Command)
    await editor.command(command.command, *command.arguments)
    document.apply(editor.applied_edits[0].changes[document.uri])
    assert document.text == "0.9::p."
    with pytest.raises(JsonRpcException, match="changed meanwhile"):
        await editor.command(command.command, *command.arguments)
