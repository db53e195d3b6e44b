import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from tests.server.editor import capable
from tests.server.navigation.reading import place

TEXT = """\
:- include("x.gkp").
:- include("y.gkp").
% Birds,
% all of them.
bird(a).  % one
0.5::-bird(b).  % two
% region Rules
usual: flies(X) :-
    bird(X).
:- bird(X), stone(X).
% endregion
/* and
   now */
query(flies(X)).
broken(
"""


async def symbols(doc):
    return await doc.editor.request(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL, lsp.DocumentSymbolParams(doc.id))


async def folds(doc):
    found = await doc.editor.request(lsp.TEXT_DOCUMENT_FOLDING_RANGE, lsp.FoldingRangeParams(doc.id))
    return [(each.start_line, each.end_line, each.kind) for each in found]


async def tokens(doc, where=None):
    if where:
        method, params = lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, lsp.SemanticTokensRangeParams(doc.id, where)
    else:
        method, params = lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, lsp.SemanticTokensParams(doc.id)
    data = (await doc.editor.request(method, params)).data
    types = doc.editor.initialized.capabilities.semantic_tokens_provider.legend.token_types
    found, line, column = [], 0, 0
    for down, right, length, kind, modifiers in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, right if down else column + right
        text = doc.text_of(lsp.Range(lsp.Position(line, column), lsp.Position(line, column + length)))
        found.append(f"{text}:{types[kind]}{'!' * modifiers}")
    return found


async def test_document_symbols(editor):
    doc = await editor.open("a.gkp", TEXT, settle=False)
    found = await symbols(doc)
    assert [(each.name, [child.name for child in each.children or ()]) for each in found] == [
        ("include x.gkp", []),
        ("include y.gkp", []),
        ("bird/1", ["bird(a)", "0.5::-bird(b)"]),
        ("flies/1", ["usual"]),
        (":- bird(X), stone(X)", []),
        ("query(flies(X))", []),
    ]
    assert doc.text_of(found[3].range) == "usual: flies(X) :-\n    bird(X)."
    assert doc.text_of(found[3].selection_range) == "flies"


async def test_workspace_symbols_come_from_closed_files_too_and_best_first(editor):
    editor.write("deep/a.gkp", "has_bird(a).\nbirdie: q.\nbirdie: q.")
    editor.write("b.gkp", "r :- bird(a).\n-bird(a).\nbird(b).")
    found = await editor.request(lsp.WORKSPACE_SYMBOL, lsp.WorkspaceSymbolParams("Bird"))
    listed = [(each.name, place(each.location.uri, each.location.range)) for each in found]
    assert sorted(listed[:3]) == [("bird/1", "b.gkp:2:2"), ("birdie", "a.gkp:2:1"), ("birdie", "a.gkp:3:1")]
    assert listed[3:] == [("has_bird/1", "a.gkp:1:1")]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
async def test_folding(editor, line_end):
    assert await folds(await editor.open("a.gkp", TEXT.replace("\n", line_end), settle=False)) == [
        (0, 1, "imports"),
        (2, 3, "comment"),
        (4, 5, None),
        (6, 10, "region"),
        (7, 8, None),
        (11, 12, "comment"),
    ]


async def test_semantic_tokens(editor):
    text = "p(f(X)) :- q, a = X, unless(r, tax(c)) [mine].\nquery(q).\n% expect: q = ?\ns('x\\\ny') :- t(b"
    doc = await editor.open("a.gkp", text, settle=False)
    assert " ".join(await tokens(doc)) == (
        "p:function! f:struct X:variable q:function a:enumMember X:variable unless:keyword r:function "
        "tax:keyword c:class mine:decorator query:keyword q:function q:function "
        "s:function! 'x\\:enumMember t:function b:enumMember"
    )
    assert await tokens(doc, lsp.Range(doc.at("(q)"), doc.at("s('"))) == ["q:function", "q:function"]


async def test_a_large_file_gets_summaries(editor):
    text = "".join(f"p({number}).\nq({number}).\n" for number in range(600)) + "r :- p(1).\nquery(r).\n"
    doc = await editor.open("a.gkp", text, settle=False)
    assert [each.name for each in await symbols(doc)] == ["p/1", "q/1", "r/0", "query(r)"]
    assert len(await tokens(doc)) == 1204
    assert await tokens(doc, lsp.Range(doc.at("query"), doc.whole.end)) == ["query:keyword", "r:function"]
    doc = await editor.open("b.gkp", "p(a).\n" * 1500 + "r :- p(a).\n", settle=False)
    assert [(each.name, each.detail) for each in await symbols(doc)] == [
        ("p/1", "1,500 statements"),
        ("r/0", "r :- p(a)"),
    ]
    assert await folds(doc) == [(0, 1499, None)]


async def test_an_editor_that_can_ask_for_a_range_gets_no_tokens_for_all_of_a_large_file(start_editor):
    capabilities = capable()
    capabilities.text_document.semantic_tokens = lsp.SemanticTokensClientCapabilities(
        lsp.ClientSemanticTokensRequestOptions(range=True, full=True), [], [], [lsp.TokenFormat.Relative]
    )
    doc = await (await start_editor(capabilities)).open("a.gkp", "p.\n" * 1001, settle=False)
    with pytest.raises(JsonRpcException) as refusal:
        await tokens(doc)
    assert refusal.value.code == lsp.LSPErrorCodes.RequestCancelled
    doc.replace("p.\n", "")
    assert len(await tokens(doc)) == 1000
