from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from lsprotocol import types as lsp

from gkp_server.lsp.quoting import with_quotes
from tests.server.editor import eventually


async def codes(document):
    return [each.code for each in await document.diagnostics()]


async def apply(document, title):
    (action,) = [each for each in await document.code_actions() if each.title == title]
    document.apply(action.edit.changes[document.uri])
    return action


async def test_a_diagnostic_has_its_name_related_places_and_a_page_on_disk(editor):
    document = await editor.open("a.gkp", "0.5::p('😀').\nq('😀'). 0.5::p('😀').\n")
    (found,) = await document.diagnostics()
    assert (found.code, found.source, found.severity) == (
        "repeated-statement",
        "gkp",
        lsp.DiagnosticSeverity.Warning,
    )
    assert document.text_of(found.range) == "0.5::p('😀')."
    assert [each.location.range.start.line for each in found.related_information] == [0]
    link = urlsplit(found.code_description.href)
    assert link.scheme == "file"
    assert Path(url2pathname(link.path)).read_text("utf-8").startswith("# repeated-statement\n")


async def test_a_forecast_becomes_a_flag_when_a_query_meets_it_and_goes_with_its_cause(editor):
    document = await editor.open("a.gkp", "0.7::p.\n0.4::-p.\nq :- p.\np :- q.\n% ask\n")
    assert await codes(document) == ["possible-contested-cycle"]
    document.replace("% ask", "query(p).")
    assert await codes(document) == ["contested-cycle"]
    document.replace("p :- q.", "")
    assert await codes(document) == []


async def test_quick_fixes(editor):
    document = await editor.open("a.gkp", "p(a, b).\r\nq(X) :- p(X, Y).\r\nr:0.5 :- q(a).\r\n")
    titles = [each.title for each in await document.code_actions()]
    assert titles == [
        "Write the confidence first, with ::",
        "Rename Y to _Y",
        "Allow singleton-variable for this statement",
        "Allow singleton-variable in this file",
    ]
    action = await apply(document, "Rename Y to _Y")
    assert (action.is_preferred, action.diagnostics[0].code) == (True, "singleton-variable")
    await apply(document, titles[0])
    assert document.text == "p(a, b).\r\nq(X) :- p(X, _Y).\r\n0.5::r :- q(a).\r\n"
    assert await codes(document) == []


async def test_actions_are_only_for_the_findings_at_the_cursor(editor):
    document = await editor.open("a.gkp", "0.$00::p.\n0.0::q.\n")
    await apply(document, "Allow zero-confidence for this statement")
    assert [each.range.start.line for each in await document.diagnostics()] == [2]


async def test_fix_all(editor):
    document = await editor.open("a.gkp", "90::p(a, b).\nq(X) :- p(X, Y).\nbird(Tweety).\n")
    context = lsp.CodeActionContext([], only=["source.fixAll"])
    (action,) = await editor.request(
        "textDocument/codeAction", lsp.CodeActionParams(document.id, document.whole, context)
    )
    document.apply(action.edit.changes[document.uri])
    assert document.text == "0.9::p(a, b).\nq(X) :- p(X, _Y).\nbird(Tweety).\n"


async def test_a_file_is_judged_with_a_closed_file_that_includes_it(editor):
    library = await editor.open("lib.gkp", "flies(X) :- bird(X).\n")
    assert await codes(library) == ["undefined-predicate"]
    editor.write("main.gkp", ':- include("lib.gkp").\nbird(t).\n')
    assert await codes(library) == []
    main = await editor.open("main.gkp", ':- include("lib.gkp").\nbird(t).\n')
    main.replace("bird(t).", "")
    assert await codes(library) == ["undefined-predicate"]


async def test_the_project_file_is_followed_as_it_changes(editor):
    document = await editor.open("a.gkp", "0.0::p.\n")
    path = editor.write("gkp.toml", '[lints]\nzero-confidence = "hint"\nsample = "off"\n')
    assert [each.severity for each in await document.diagnostics()] == [lsp.DiagnosticSeverity.Hint]
    (error,) = editor.client.diagnostics[path.as_uri()]
    assert (error.code, error.range.start.line) == ("invalid-project-file", 2)

    editor.write("gkp.toml", '[lints]\nzero-confidence = "off"\n', tell=False)
    await eventually(lambda: not editor.client.diagnostics[document.uri])
    assert not editor.client.diagnostics[path.as_uri()]

    path.unlink()
    editor.report_change(path)
    assert await codes(document) == ["zero-confidence"]


async def test_the_taxonomy_setting_decides_which_classes_are_known(editor):
    document = await editor.open("a.gkp", "p :- unless(-p, tax(wyvern_kin)).\n")
    assert await codes(document) == ["unknown-class"]
    await editor.configure(taxonomy="missing.txt")
    assert "unknown-class" not in await codes(document)
    editor.write("classes.txt", "wyvern_kin < drake_kin\n")
    await editor.configure(taxonomy="classes.txt")
    assert await codes(document) == []
    editor.write("classes.txt", "worm_kin < drake_kin\n")
    await eventually(lambda: editor.client.diagnostics[document.uri])
    assert await codes(document) == ["unknown-class"]


async def test_the_command_line_gives_the_same_findings(editor, gkp):
    text = "0.6::p.\n0.9::l :- unless(p).\n0.8::-l :- p.\nm(X) :- n(Y).\n90::o.\nquery(l).\n"
    shown = await (await editor.open("a.gkp", text)).diagnostics()
    listed = gkp("check", "a.gkp", "--json").json["findings"]
    assert len(shown) == 4
    assert sorted((each.range.start.line + 1, each.code, each.message) for each in shown) == sorted(
        (each["line"], each["lint"], with_quotes(each["message"])) for each in listed
    )
