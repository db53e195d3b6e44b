import random

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from gkp_grammar.document import Document
from gkp_grammar.statements import Span
from gkp_server.navigation.indexing.occurrences import occurrences_in, occurrences_of_statement, spans_of
from gkp_server.navigation.renaming import CannotRename, renamable_at, rename
from gkp_server.workspace.disk.addresses import path_of
from gkp_server.workspace.workspace import Workspace


def renamed(text, name):
    workspace = Workspace()
    source = workspace.open("untitled:a", text.replace("$0", ""))
    files = rename(workspace, renamable_at(workspace, source, text.index("$0")), name)
    for start, end, new_text in sorted((edit for _, edits in files for edit in edits), reverse=True):
        workspace.edit(source, Span(start, end), new_text)
    return source.text


async def edits_for(doc, name):
    params = lsp.RenameParams(text_document=doc.id, position=doc.cursor, new_name=name)
    edit = await doc.editor.request(lsp.TEXT_DOCUMENT_RENAME, params)
    return {path_of(change.text_document.uri).name: change for change in edit.document_changes}


async def prepare(doc):
    params = lsp.PrepareRenameParams(doc.id, doc.cursor)
    return await doc.editor.request(lsp.TEXT_DOCUMENT_PREPARE_RENAME, params)


@pytest.mark.parametrize(
    ("text", "name", "result"),
    [
        ("$0p(p). -p(a) :- p(a, b), p(X). % p", "q", "q(p). -q(a) :- p(a, b), q(X). % p"),
        ("p($0p). q('p', [\"p\"]).", "b", "p(b). q(b, [b])."),
        ("p($0X) :- q(X, '?:X'). r(X).", "Bird", "p(Bird) :- q(Bird, Bird). r(X)."),
        (
            "query(p($0X)).\n% expect: p(X) = ?\nq(X).\nquery(q(X)).\n% expect: q(X) = ?",
            "Y",
            "query(p(Y)).\n% expect: p(Y) = ?\nq(X).\nquery(q(X)).\n% expect: q(X) = ?",
        ),
        ("query(p(X)). q(X).\n% expect: p($0X) = ?", "Y", "query(p(Y)). q(X).\n% expect: p(Y) = ?"),
        ("p($0_, _).", "X", "p(X, _)."),
        ("p($0X, _).", "_", "p(_, _)."),
        ("p($0f(a), f).", "g", "p(g(a), f)."),
        ("p($0a).", " Tweety ", "p('Tweety')."),
        ("p($0a).", "O'Neil \\", "p('O\\'Neil \\\\')."),
        ("p($0a).", "'3'", "p('3')."),
        ("$0p(a).", '"is a"', "'is a'(a)."),
        ("'$0p'(a).", "größe", "größe(a)."),
        ("$0p(a). '-p'(b).", "q", "q(a). '-q'(b)."),
        ("p('$0a b'mod 2).", "c", "p(c mod 2)."),
        ("$0p(a). q(a, b).", "q", "q(a). q(a, b)."),
        ("$0p(a).\nq :- p(a), r(", "s", "s(a).\nq :- s(a), r("),
        ("$0p(a).", "p", "p(a)."),
        ("p($0a). query(X = a).\n%% expect: a = a = ?", "b", "p(b). query(X = b).\n%% expect: b = b = ?"),
    ],
)
def test_rename(text, name, result):
    assert renamed(text, name) == result


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        ("$0p(a).\nr :- q(b).", "q", "already a predicate q/1, at a:2"),
        ("p($0a, 'b').", "b", "already a constant b"),
        ("p($0X, Y).", "Y", "already has a variable Y"),
        ("p($0X, X).", "_", "more than once"),
        ("p($0X).", "x", "starts with a capital"),
        ("p($0X).", "X Y", "one word"),
        ("$0p(a).", " ", "empty"),
        ("$0p(a).", "a\nb", "line break"),
        ("$0p(a).", "q(X)", "only the name"),
        ("$0p(a).", "q/1", "only the name"),
        ("$0p(a).", "'q", "only the name"),
        ("p($0a).", "3", "only the name"),
        ("$0p(a).", "query", "part of the language"),
        ("$0p(a, b).", "=", "part of the language"),
        ("p($0a).", "$nil", "part of the language"),
        ("$0p(a).", "-q", "negate"),
        ("p($0a).", "?:X", "read as a variable"),
        ("$0query(a).", "b", "part of the language"),
        ("a :- unless(b, tax($0bird)).", "c", "taxonomy"),
        ("p($01).", "b", "Put the cursor"),
    ],
)
def test_refusals(text, name, reason):
    with pytest.raises(CannotRename, match=reason):
        renamed(text, name)


def test_the_quick_spans_are_those_of_the_occurrences():
    rng, names = (
        random.Random(0),
        ["p", "p", "e", "e5", "pé", "aK", "a\u212a", "'p'", "'-p'", "'\\p'", "'a p aK b'", "$p"],
    )
    forms = [
        "{}({}).",
        "{}.",
        "0.5::-{}({}, 1e5).",
        "{}: {}(f({})).",
        "{}( /* p */ [{}]).",
        "{}({}) :- {}.",
        "{}({}",
    ]
    text = "\n".join(rng.choice(forms).format(*rng.choices(names, k=3)) for _ in range(400))
    source = Workspace().open("untitled:a", text)
    places = map(source.place_of_index, range(len(source.document.statements)))
    for name in {each.name for place in places for each in occurrences_of_statement(place)}:
        assert list(spans_of(source, name)) == [each.place.span for each in occurrences_in(source, name)]


def test_renaming_there_and_back_keeps_the_meaning():
    text = "p(a, f(a)) :- -p(X, a), a = X, X < 2 mod a, unless('-p'(a, [a|X]), 2).\nquery(p(a, a))."
    meanings = [statement.meaning for statement in Document(text).statements]
    pieces = [
        "mod",
        "tax",
        "not",
        "is",
        "x",
        "Y",
        "é",
        "😀",
        " ",
        "'",
        '"',
        "\\",
        "-",
        ".",
        "$",
        "‘",
        "/*",
        "=",
    ]
    draw, accepted = random.Random(1), 0
    for _ in range(100):
        old, name = draw.choice("paf"), "".join(draw.choices(pieces, k=draw.randint(1, 3)))
        at = text.index(old)
        try:
            there = renamed(f"{text[:at]}$0{text[at:]}", name)
        except CannotRename:
            continue
        accepted += 1
        assert not Document(there).broken
        back = renamed(f"{there[:at]}$0{there[at:]}", old)
        assert [statement.meaning for statement in Document(back).statements] == meanings
    assert accepted > 50


async def test_rename_reaches_closed_files_and_expectations(editor):
    editor.write("main.gkp", ':- include("lib.gkp").\nquery(p(X)).\n% expect: p(a) = 1/0/0/0')
    editor.write("unannounced.gkp", ':- include("main.gkp").\np(a).', tell=False)
    editor.write("other.gkp", "p(a).")
    doc = await editor.open("lib.gkp", "p($0'a').")
    ready = await prepare(doc)
    assert (doc.text_of(ready.range), ready.placeholder) == ("'a'", "a")
    changes = await edits_for(doc, "big bird")
    assert {name: each.text_document.version for name, each in changes.items()} == {
        "lib.gkp": 1,
        "main.gkp": None,
        "unannounced.gkp": None,
    }
    doc.apply(changes["lib.gkp"].edits)
    main = await editor.open("main.gkp", (editor.folder / "main.gkp").read_text())
    main.apply(changes["main.gkp"].edits)
    assert main.text.endswith("% expect: p('big bird') = 1/0/0/0")
    assert await main.confidences() == {"p('big bird')": 1}
    assert await main.diagnostics() == []


async def test_rename_reads_a_file_that_changed_without_notice(editor):
    editor.write("lib.gkp", "p(a).")
    doc = await editor.open("a.gkp", ':- include("lib.gkp"). query($0p(a)).')
    editor.write("lib.gkp", "\n\np(a).", tell=False)
    assert [edit.range.start.line for edit in (await edits_for(doc, "q"))["lib.gkp"].edits] == [2]


async def test_a_clash_in_another_base_is_refused(editor):
    editor.write("main.gkp", ':- include("lib.gkp").\nq(b).')
    with pytest.raises(JsonRpcException, match=r"q/1, at main\.gkp:2"):
        await edits_for(await editor.open("lib.gkp", "$0p(a)."), "q")


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [("facts.json", b'[["p", "b"]]', "left behind"), ("old.gkp", b"p(caf\xe9).", "not in UTF-8")],
)
async def test_a_file_that_cannot_follow_is_a_reason_to_refuse(editor, name, content, reason):
    editor.write(name, content)
    doc = await editor.open("a.gkp", f':- include("{name}"). $0p(a).')
    for request in (prepare(doc), edits_for(doc, "q")):
        with pytest.raises(JsonRpcException, match=reason):
            await request
    doc.cursor = doc.at("a).")
    assert list(await edits_for(doc, "c")) == ["a.gkp"]


async def test_many_edits_have_their_places_after_an_edit(editor):
    doc = await editor.open("a.gkp", "$0p(a).\n" + "q('🐦'). p(b).\r\n" * 250)
    doc.edit(0, 0, "% note\n")
    doc.cursor = doc.at("p(a)")
    edits = (await edits_for(doc, "é"))["a.gkp"].edits
    places = [(each.range.start.line, each.range.start.character, each.range.end.character) for each in edits]
    assert places == [(1, 0, 1), *((line, 9, 10) for line in range(2, 252))]
    assert {each.new_text for each in edits} == {"é"}
