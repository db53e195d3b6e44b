import random

import pytest

from gkp_grammar.document import Document
from gkp_grammar.parsing import scanner
from gkp_grammar.parsing.parser import parse_statement
from gkp_grammar.statements import Span
from tests.grammar.generated_text import knowledge_base, random_edit


def contents(document):
    def starts(placed):
        return [start for _, start in placed]

    return (
        document.text,
        [(s.text, repr(s.meaning), s.problem) for s in document.statements],
        list(document.starts),
        document.comments,
        [
            starts(placed)
            for placed in (document.queries, document.includes, document.broken, document.suspect)
        ],
    )


def replace(document, old, new):
    start = document.text.index(old)
    return document.edit(Span(start, start + len(old)), new)


def texts(statements):
    return [statement.text for statement in statements]


@pytest.mark.parametrize("seed", range(40))
def test_edits_give_what_a_fresh_parse_gives(seed):
    rng = random.Random(seed)
    document = Document(knowledge_base(rng))
    held = {statement.id: statement.meaning for statement in document.statements}
    for _ in range(30):
        start, end, new = random_edit(rng, document.text)
        text = document.text[:start] + new + document.text[end:]
        change = document.edit(Span(start, end), new) if rng.random() < 0.8 else document.replace_text(text)
        assert contents(document) == contents(Document(text))

        for statement in change.removed:
            del held[statement.id]
            assert document.span_of(statement.id) is None
        held.update((statement.id, statement.meaning) for statement in change.added)
        assert held == {statement.id: statement.meaning for statement in document.statements}
        for statement in document.statements:
            assert text[slice(*document.span_of(statement.id))] == statement.text


@pytest.mark.parametrize(
    ("before", "old", "after", "new"),
    [
        ("(\ny.(", ")", "", ""),
        ("[\nq.(()\n", ".", "c)", ""),
        ("p(a,\nb.c.d.e", "", ".", ")"),
        ("p(a,\nb. % far\n\n", "c", ".", "d"),
        ("p(a,\nb.c /* x\nd.\ne", "", ".", "*/)"),
    ],
)
def test_a_broken_statement_is_read_again_if_it_looked_as_far_as_the_edit(before, old, after, new):
    document = Document(before + old + after)
    document.edit(Span(len(before), len(before + old)), new)
    assert contents(document) == contents(Document(before + new + after))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("note", "longer note"),
        ("p(a)", "p( 'a' )"),
        ("0.5", "0.50"),
        (":- r", ":-\n  % why\n  r"),
        ("\n", "\n\n"),
    ],
)
def test_an_edit_that_keeps_the_meaning_changes_nothing(old, new):
    document = Document("% note\np(a).\n0.5::q :- r.\n")
    ids = [statement.id for statement in document.statements]
    assert replace(document, old, new) == ([], [])
    assert [statement.id for statement in document.statements] == ids


def test_a_change_lists_only_the_statement_that_changed():
    change = replace(Document("p(a). p(b). p(b). p(c)."), "p(b)", "p(d)")
    assert (texts(change.removed), texts(change.added)) == (["p(b)."], ["p(d)."])


def test_a_whole_float_is_a_change_because_it_divides_differently():
    assert texts(replace(Document("p(7 / 2)."), "7", "7.0").added) == ["p(7.0 / 2)."]


def test_moved_statements_keep_their_ids():
    assert Document("a. b. c. a.").replace_text("c. a. a. b.") == ([], [])


def test_closing_a_comment_far_below_hides_what_is_between():
    document = Document("a.\n/* old\nb.\nc.\nd.\ne.\n")
    change = replace(document, "d.", "d. */")
    assert texts(document.statements) == ["a.", "e."]
    assert texts(change.removed) == ["/* old", "b.", "c.", "d."]


@pytest.mark.parametrize("stop", [".", ""])
def test_an_edit_reads_only_its_neighbourhood(monkeypatch, stop):
    document = Document("".join(f"p(X) :- q{i}(X){stop}\n" for i in range(200)))
    read = []
    monkeypatch.setattr(scanner, "read_plain", lambda text: None)
    monkeypatch.setattr(
        scanner, "parse_statement", lambda text, problog: read.append(text) or parse_statement(text)
    )
    replace(document, f"q100(X){stop}", "q100(Y)")
    replace(document, "q100(Y)", "r(X).")
    assert 2 <= len(read) <= 8


def test_spans_follow_many_insertions():
    document = Document("first.\nlast.\n")
    last = document.statements[1].id
    for count in range(1, 300):
        document.edit(Span(0, 0), "p.\n")
        assert document.span_of(last) == (7 + 3 * count, 12 + 3 * count)


def test_index_at():
    document = Document(" ab.  c.d.")
    assert [document.index_at(offset) for offset in range(11)] == [None, 0, 0, 0, 0, None, 1, 1, 2, 2, 2]


def test_listings():
    document = Document('% one\n:- include("x").\np <- /* two */ true.\nq(.\nquery(p). % three')
    assert [comment.text for comment in document.comments] == ["% one", "/* two */", "% three"]
    assert [comment.text for comment in document.comments_in(Span(1, 30))] == ["/* two */"]
    listings = (document.includes, document.suspect, document.broken, document.queries)
    assert [document.text[slice(*placed.span)] for (placed,) in listings] == texts(document.statements)


def test_an_edit_outside_the_text_is_refused_and_loses_nothing():
    document = Document("p.")
    with pytest.raises(ValueError, match="not within"):
        document.edit(Span(1, 5), "")
    assert texts(document.statements) == ["p."]
