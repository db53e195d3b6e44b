"""`gkp run`: its output, options and input."""

import os
import unicodedata
from pathlib import Path

import pytest

from gkp_server.limits import MAX_FILE_BYTES

CASES = Path(__file__).parent.parent / "cases"
CONTESTED = "0.8::bird(a).\n0.5::-bird(a).\n0.9::flies(X) :- bird(X).\nquery(flies(a)).\n"
CLEAN = "% Café\n0.8::likes(zoë, 'crème brûlée').\n0.5::happy(X) :- likes(X, _).\n"
FORMS = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "no final newline": CLEAN.strip().encode(),
    "tabs and no-break spaces": CLEAN.replace(" :- ", "\t:-\u00a0").encode(),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN).encode(),
}


def save(name, content):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def answers(done):
    assert (done.status, done.err) == (0, "")
    return [answer for query in done.json["queries"] for answer in query["answers"]]


def confidences(done):
    return {answer["literal"]: round(answer["confidence"], 9) for answer in answers(done)}


def test_json(gkp):
    text = "bird(tweety).\nflies(X) :- bird(X), unless(-flies(X)).\n0.75::-flies(tweety).\nquery(flies(X)).\n"
    answer = {
        "literal": "flies(tweety)",
        "bindings": {"X": "tweety"},
        "support_for": 0.25,
        "support_against": 0.75,
        "conflict": 0.0,
        "ignorance": 0.0,
        "confidence": -0.5,
        "unresolved": 0.0,
        "calculation": "canonical_atom",
        "coverage_status": "complete",
        "polarity_status": "guaranteed",
        "flags": ["CONTESTED"],
        "conflict_sources": [],
        "caveats": [],
    }
    query = {"query": "flies(X)", "file": "birds.gkp", "line": 4, "result": "answer found", "flags": []}
    expected = {"schema": 1, "queries": [{**query, "caveats": [], "answers": [answer]}]}
    assert gkp("run", save("birds.gkp", text), "--json").json == expected


def test_the_readable_report(gkp):
    assert gkp("run", save("a.gkp", CONTESTED)).out.splitlines() == [
        "query(flies(a))   a.gkp:4",
        "  flies(a)  accepted +0.270  (exact)",
        "    █████···············  for 0.270  against 0.000  conflict 0.000  ignorance 0.730",
        "    Conflict of 0.500 at bird(a): for a.gkp:1; against a.gkp:2.",
    ]


def test_files_are_one_base_and_each_counts_once(gkp):
    save("a.gkp", '0.5::p.\n:- include("b.gkp").')
    save("b.gkp", "0.5::p.\nquery(p).")
    assert confidences(gkp("run", "a.gkp", "b.gkp", "./a.gkp", "--json")) == {"p": 0.75}


def test_another_query(gkp):
    done = gkp("run", save("a.gkp", CONTESTED), "--query", "bird(X)", "--json")
    assert confidences(done) == {"bird(a)": 0.3}
    assert answers(done)[0]["conflict_sources"] == ["bird(a)"]
    assert confidences(gkp("run", "a.gkp", "--query", "-bird(a)", "--json")) == {"-bird(a)": -0.3}
    assert gkp("run", "a.gkp", "--query", "bird(").err.startswith("--query:1:")


@pytest.mark.skipif(os.name != "posix", reason="arguments are bytes only there")
def test_a_goal_typed_in_another_encoding_than_the_locales(gkp):
    done = gkp("run", save("a.gkp", CLEAN), "--query", "happy(zo\udceb)", "--json")
    assert confidences(done) == {"happy(zoë)": 0.4}


@pytest.mark.parametrize(("stake", "verdict"), [(0.2, "accept"), (0.5, "defer"), (0.8, "reject")])
def test_envelope_and_stake(gkp, stake, verdict):
    (answer,) = answers(gkp("run", save("a.gkp", CONTESTED), "--stake", stake, "--json"))
    assert (answer["envelope"], answer["stake"]) == (pytest.approx([0.27, 0.72]), verdict)
    assert "Envelope: +0.270 to +0.720" in gkp("run", "a.gkp", "--envelope").out


def test_model_pairing_and_exception_limit(gkp):
    assert confidences(gkp("run", save("a.gkp", CONTESTED), "--model", "activation", "--json")) == {
        "flies(a)": 0.72
    }
    paired = ("run", CASES / "defaults/e2-paired.gkp", "--json")
    assert "PAIRED_EXCEPTION" in answers(gkp(*paired))[0]["flags"]
    assert "PAIRED_EXCEPTION" not in answers(gkp(*paired, "--no-pairing"))[0]["flags"]
    compat = ("run", save("b.gkp", "0.4::e.\np :- unless(e).\nquery(p)."), "--model", "compat", "--json")
    assert confidences(gkp(*compat))["p"] > 0
    assert confidences(gkp(*compat, "--exception-limit", "0.3"))["p"] == 0


def test_the_directed_value_stands_beside_a_changed_one(gkp):
    save("a.gkp", "0.9::wet :- rain.\n-wet.\nquery(-rain).")
    (answer,) = answers(gkp("run", "a.gkp", "--json"))
    assert (answer["confidence"], answer["directed"]["confidence"]) == (pytest.approx(0.9), 0)
    assert "Rules read forwards only give 0.000" in gkp("run", "a.gkp").out


def test_a_broken_statement_is_an_error_but_the_rest_is_answered(gkp):
    done = gkp("run", save("a.gkp", "0.5::p.\n  q(,).\nquery(p)."), "--json")
    assert done.status == 1 and done.err.startswith("a.gkp:2:5: ")
    assert done.json["queries"][0]["answers"][0]["confidence"] == 0.5


def test_warnings_leave_the_status_alone(gkp):
    done = gkp("run", save("a.gkp", 'a <- b.\n:- include("a.gkp").\nquery(a).'))
    assert done.status == 0
    assert [line.split(": ")[1] for line in done.err.splitlines()] == ["warning", "warning"]


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["run"],
        ["fly"],
        ["run", "a", "--seconds", "nan"],
        ["run", "a", "--stake", "2"],
        ["run", "a", "--model", "x"],
    ],
)
def test_wrong_usage(gkp, arguments):
    done = gkp(*arguments)
    assert (done.status, done.out) == (2, "") and "usage:" in done.err


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(gkp, form):
    name = save("dossier été/base données.gkp", FORMS[form])
    save("main.gkp", f':- include("{name}").')
    for file in (name, "main.gkp"):
        assert confidences(gkp("run", file, "--query", "happy(X)", "--json")) == {"happy(zoë)": 0.4}


def test_an_include_finds_a_name_with_decomposed_accents(gkp):
    save(unicodedata.normalize("NFD", "café.gkp"), "p.")
    assert confidences(gkp("run", save("a.gkp", ':- include("café.gkp").\nquery(p).'), "--json")) == {"p": 1}


def test_includes_resolve_against_their_file_in_any_notation(gkp):
    save("lib/all.gkp", ':- include("facts.json").\n:- include("rules.gks").')
    save("lib/facts.json", '[{"@logic": ["bird", "a"], "@confidence": 0.5}]')
    save("lib/rules.gks", "0.9 :: bird(X) => flies(X).")
    save("a.gkp", ':- include("lib/all.gkp").\nquery(flies(X)).')
    assert confidences(gkp("run", "a.gkp", "--json")) == {"flies(a)": 0.45}
    save("lib/facts.json", '[\n["bird", }]')
    assert gkp("run", "a.gkp").err.startswith(f"{Path('lib/facts.json')}:2:")


def oversized(name):
    with Path(name).open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)


UNREADABLE = {
    "no such file": lambda name: None,
    "a folder": os.mkdir,
    "larger than the limit of 128 MB": oversized,
    "PNG image": lambda name: save(name, b"\x89PNG\r\n"),
    "encoding is unknown": lambda name: save(name, "птица(воробей).".encode("cp1251")),
}
if os.name == "posix":
    UNREADABLE["a pipe"] = os.mkfifo
    UNREADABLE["a device"] = lambda name: Path(name).symlink_to(os.devnull)
    UNREADABLE["symbolic links"] = lambda name: Path(name).symlink_to(name)


@pytest.mark.parametrize("cause", UNREADABLE)
def test_what_cannot_be_read_is_refused_with_its_cause(gkp, cause):
    UNREADABLE[cause]("bad.gkp")
    done = gkp("run", "bad.gkp")
    assert (done.status, done.out) == (1, "") and done.err.startswith("bad.gkp:1:") and cause in done.err
    done = gkp("run", save("a.gkp", 'p.\n:- include("bad.gkp").\nquery(p).'))
    assert (
        done.status == 1 and done.err.startswith("a.gkp:2:1: Cannot include `bad.gkp`.") and cause in done.err
    )


def test_names_cannot_steer_the_terminal(gkp):
    done = gkp("run", save("a.gkp", "p('\x1b[2J[red]').\nquery(p(X))."))
    assert "\x1b" not in done.out + done.err and "\\x1b[2J[red]" in done.out


def test_a_conflict_names_only_the_sides_that_have_statements(gkp):
    lines = gkp("run", save("a.gkp", "0.5::(1 != 1).\nquery(1 = 1).")).out.splitlines()
    assert "    Conflict of 0.500 at 1 = 1: against a.gkp:1." in lines


def test_an_answer_without_a_value_has_no_envelope(gkp):
    out = gkp("run", save("a.gkp", "s :- unless(X < 3).\nquery(s)."), "--envelope").out
    assert "no value" in out
    assert "Envelope:" not in out
