import os

import pytest

from gkp_server.lints.catalogue import lints


def found(done):
    return [(each["file"].replace(os.sep, "/"), each["line"], each["lint"]) for each in done.json["findings"]]


def test_a_clean_file_is_silent(gkp, write):
    write("a.gkp", "0.7::p.\n0.4::-p.\nquery(p).\n")
    assert gkp("check", "a.gkp") == (0, "", "")


def test_findings_as_text_and_json(gkp, write):
    write("a.gkp", "0.5::p('é😀').\n  0.5::p('é😀').\n")
    done = gkp("check", "a.gkp")
    first, second = done.out.splitlines()
    assert done.status == 1
    assert first.startswith("a.gkp:2:3: warning: This statement is made twice.")
    assert first.endswith(" [repeated-statement]")
    assert second == "    a.gkp:1:1: It is first made here"
    place = {"file": "a.gkp", "line": 2, "column": 3, "end_line": 2, "end_column": 16}
    earlier = {"file": "a.gkp", "line": 1, "column": 1, "end_line": 1, "end_column": 14}
    finding = {
        **place,
        "lint": "repeated-statement",
        "severity": "warning",
        "message": first.removeprefix("a.gkp:2:3: warning: ").removesuffix(" [repeated-statement]"),
        "related": [{**earlier, "message": "It is first made here"}],
        "fixable": False,
    }
    assert gkp("check", "a.gkp", "--json").json == {"schema": 1, "findings": [finding]}


def test_the_reasoner_runs_with_the_given_options(gkp, write):
    write("a.gkp", "0.6::p.\n0.9::l :- unless(p).\n0.8::-l :- p.\nquery(l).")
    assert found(gkp("check", ".", "--json")) == [("a.gkp", 2, "paired-exception")]
    assert gkp("check", ".", "--no-pairing").status == 0


def test_a_missing_file_is_an_error_and_the_others_are_still_checked(gkp, write):
    write("a.gkp", "p(")
    done = gkp("check", "gone.gkp", "a.gkp")
    assert (done.status, done.err) == (1, "gone.gkp:1:1: There is no such file.\n")
    assert done.out.startswith("a.gkp:1:")


@pytest.mark.parametrize("arguments", [(), ("--explain", "singleton"), ("a.gkp", "--explain")])
def test_wrong_usage(gkp, arguments):
    assert gkp("check", *arguments).status == 2


def test_explain(gkp):
    assert "Each copy is independent evidence" in gkp("check", "--explain", "repeated-statement").out
    assert any(
        line.split()[:2] == ["gk-syntax", "off"] for line in gkp("check", "--explain").out.splitlines()
    )


def test_control_characters_in_names_do_not_reach_the_terminal(gkp, write):
    write("a.gkp", "p :- '\x1b[2Jq'.")
    assert "\\x1b[2Jq" in gkp("check", "a.gkp").out


@pytest.mark.parametrize("named", ["kb/rules/birds.gkp", "kb", "kb/tests/full.gkp"])
def test_an_included_file_is_judged_with_all_that_include_it(gkp, write, named):
    write("kb/rules/birds.gkp", "flies(X) :- bird(X).\nswims(X) :- fish(X).\n0.5::sunny.")
    write("kb/all.gkp", ':- include("rules/birds.gkp").')
    write("kb/tests/full.gkp", ':- include("../all.gkp").\nbird(t).')
    write("kb/tests/bare.gkp", ':- include("../all.gkp").')
    assert found(gkp("check", named, "--json")) == [("kb/rules/birds.gkp", 2, "undefined-predicate")]


def test_files_that_only_share_an_include_do_not_meet(gkp, write):
    write("lib.gkp", "0.5::p.")
    write("a.gkp", ':- include("lib.gkp").\n0.5::q.\n0.5::p.')
    write("b.gkp", ':- include("lib.gkp").\n0.5::q.\nr(a).')
    assert [lint for _, _, lint in found(gkp("check", ".", "--json"))] == ["repeated-statement"]


def test_a_flag_is_shown_in_the_included_file_that_causes_it(gkp, write):
    write("lib.gkp", "q :- p.\np :- q.")
    write("a.gkp", ':- include("lib.gkp").\n0.7::p. 0.4::-p.\nquery(p).')
    assert found(gkp("check", "a.gkp", "--json")) == [("lib.gkp", 1, "contested-cycle")]


def test_a_cycle_of_includes_gives_one_warning(gkp, write):
    write("a.gkp", ':- include("b.gkp").')
    write("b.gkp", ':- include("a.gkp").')
    assert [lint for _, _, lint in found(gkp("check", ".", "--json"))] == ["cyclic-include"]


def test_other_notations_are_checked_but_not_fixed(gkp, write):
    text = '[["penguin", "a"],\n[["pengiun", "?:X", "?:Y"], "=>", ["bird", "?:X"]]]'
    path = write("a.json", text)
    assert found(gkp("check", "a.json", "--json", "--fix")) == [("a.json", 2, "undefined-predicate")]
    assert path.read_text() == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_fix_keeps_the_encoding_and_the_line_ends(gkp, write, encoding, newline):
    before = "# café\n90::a. b(1, 2).\nc:0.5 :- \\+ a.\nd(X) :- b(X, Y), X <= 2, X \\= 0.\n"
    after = "% café\n0.9::a. b(1, 2).\n0.5::c :- \\+ a.\nd(X) :- b(X, _Y), X =< 2, X \\= 0.\n"
    path = write("a.gkp", before.replace("\n", newline).encode(encoding))
    assert gkp("check", "--fix", "a.gkp") == (0, "", "a.gkp: Fixed 5 findings.\n")
    assert path.read_bytes() == after.replace("\n", newline).encode(encoding)


def test_fix_leaves_guesses_allowed_findings_and_unnamed_files(gkp, write):
    texts = {
        "a.gkp": ':- include("lib.gkp").\nbird(Tweety).\nq(X) :- r(X, Y). % gkp: allow(singleton-variable)\n',
        "lib.gkp": "r(a, b).\ns(X) :- r(X, Y).\n",
    }
    paths = {name: write(name, text) for name, text in texts.items()}
    done = gkp("check", "--fix", "--json", "a.gkp")
    assert found(done) == [("a.gkp", 2, "capitalised-constant"), ("lib.gkp", 2, "singleton-variable")]
    assert {name: path.read_text() for name, path in paths.items()} == texts


def test_a_file_that_cannot_be_written_keeps_its_findings(gkp, write, monkeypatch):
    path = write("a.gkp", "90::a.")
    monkeypatch.setattr(os, "access", lambda *_: False)
    done = gkp("check", "--fix", "a.gkp")
    assert (done.status, done.err, path.read_text()) == (1, "a.gkp:1:1: This file is read-only.\n", "90::a.")
    assert "[percent-confidence]" in done.out


@pytest.mark.parametrize(("severity", "status"), [("error", 1), ("warning", 1), ("info", 0), ("hint", 0)])
def test_the_nearest_project_file_sets_the_severity(gkp, write, severity, status):
    write("gkp.toml", '[lints]\nzero-confidence = "off"')
    write("a.gkp", "0.0::p.")
    write("sub/gkp.toml", f'lints.zero-confidence = "{severity}"')
    write("sub/deep/b.gkp", "0.0::p.")
    done = gkp("check", ".", "--json")
    assert found(done) == [("sub/deep/b.gkp", 1, "zero-confidence")]
    assert (done.json["findings"][0]["severity"], done.status) == (severity, status)


@pytest.mark.parametrize(
    ("content", "place", "words"),
    [
        ('[lints]\n# sample = 1\n  sample = "off"', "3:3", "Did you mean `sampled`?"),
        ("[lints]\r\nsampled = false", "2:1", '"error", "warning", "info", "hint" or "off"'),
        ('[lints]\n"sampled" = ["off"]', "2:2", "must be"),
        ('[lints]\nsyntax = "off"', "2:1", "always an error"),
        ('\n[lint]\nsampled = "off"', "2:2", "Unknown key `lint`"),
        ('sampled = "off"', "1:1", "go under `[lints]`"),
        ("lints = 3", "1:1", "must be a table"),
        ("[lints]\nsampled = off", "2:11", "not valid TOML"),
        ("[lints", "1:7", "not valid TOML"),
        ("a = " + "[" * 5000, "1:5005", "not valid TOML"),
        (b"PK\x03\x04", "1:1", "ZIP"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_errors_in_the_project_file_have_their_place(gkp, write, content, place, words):
    write("gkp.toml", content)
    write("a.gkp", "p.")
    done = gkp("check", "a.gkp")
    assert done.status == 1
    assert done.out.startswith(f"gkp.toml:{place}: error: ")
    assert words in done.out


def test_nothing_is_fixed_under_a_project_file_that_is_wrong(gkp, write):
    write("gkp.toml", "[lints]\nsingleton-variable = off")
    path = write("a.gkp", "p(a). q :- p(X).")
    assert (
        gkp("check", "--fix", "a.gkp").err == "a.gkp:1:1: Nothing was fixed, because gkp.toml has an error.\n"
    )
    assert path.read_text() == "p(a). q :- p(X)."


def test_syntax_that_gk_refuses(gkp, write):
    write("gkp.toml", '[lints]\ngk-syntax = "warning"')
    path = write("a.gkp", "1::p.\nquery(p).\nquery(-p).\nquery(p, p).")
    assert found(gkp("check", "a.gkp", "--json", "--fix")) == [
        ("a.gkp", line, "gk-syntax") for line in (3, 4)
    ]
    assert path.read_text().startswith("1.0::p.")


def test_proof_fallback_takes_the_place_of_its_cause_when_it_is_turned_on(gkp, write):
    text = lints()["proof-fallback"].example
    write("a.gkp", text)
    assert [lint for _, _, lint in found(gkp("check", "a.gkp", "--json"))] == ["equality"]
    write("gkp.toml", '[lints]\nproof-fallback = "error"')
    (finding,) = gkp("check", "a.gkp", "--json").json["findings"]
    assert (finding["lint"], finding["severity"]) == ("proof-fallback", "error")
    write("a.gkp", f"% gkp: allow-file(proof-fallback)\n{text}")
    assert gkp("check", "a.gkp").out == ""
