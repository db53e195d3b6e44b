import pytest

from gkp_server.lints.configuration.allowances import allow_for_file, allow_for_statement
from tests.server.lints.checking import applied, check, check_suggestions, findings_in


def test_a_comment_covers_one_statement():
    check("""
        % gkp: allow(zero-confidence) because
        % it is a placeholder.

        0.0::a.
        0.0::b.
        ^^^ zero-confidence
        0.0::c. 0.0::d.  % gkp: allow(sampled, zero-confidence)
        0.0::e.
        ^^^ zero-confidence
        0.0::f :- /* gkp: allow(zero-confidence) */
            a.
        0.0::g.  % gkp: allow(sampled)
        ^^^ zero-confidence
        0.0::'% gkp: allow(zero-confidence)'.
        ^^^ zero-confidence
    """)


def test_a_comment_covers_the_file_from_anywhere():
    check("0.0::a.\nb :- true.\n%% gkp: allow-file(zero-confidence, prolog-true)")


CYCLE = "0.7::p.\n0.4::-p.\nq :- p.{}\np :- q.\nquery(p).{}\nquery(q)."
ALLOW = " % gkp: allow(contested-cycle)"


def test_an_allowed_cause_silences_its_queries_and_its_forecast():
    check(CYCLE.format(ALLOW, ""))
    check(CYCLE.format(ALLOW, "").partition("query")[0])


def test_an_allowed_query_leaves_the_others():
    (finding,) = findings_in(CYCLE.format("", ALLOW))
    assert [place.line for place in (finding.place, *(place for place, _ in finding.related))] == [3, 4, 6]


def test_either_of_two_opposed_defaults_can_allow_them():
    check("p :- unless(-p). % gkp: allow(opposed-defaults)\n-p :- unless(p).")


def test_allowing_one_lint_allows_no_other():
    check("""
        % gkp: allow-file(arity-mismatch)
        p :- q.
             ^ undefined-predicate
    """)


def test_a_statement_that_is_left_out_cannot_be_allowed():
    check("""
        \\+ p :- q.  % gkp: allow(negation-as-failure)
        ^^ negation-as-failure
    """)


def test_comments_that_allow_nothing():
    check("""
        % gkp: allow(zero-confidance, syntax)
                     ^^^^^^^^^^^^^^^ invalid-allow
                                      ^^^^^^ invalid-allow
        p.
        % gkp: allow sampled
        ^^^^^^^^^^^^^^^^^^^^ invalid-allow
        % gkp: the language of this file
        q.
        % gkp: allow(sampled)
        ^^^^^^^^^^^^^^^^^^^^^ invalid-allow
    """)
    check_suggestions("% gkp: allow(sample)\np.", "% gkp: allow(sampled)\np.")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("a.\r\n  0.0::b.", "a.\r\n  % gkp: allow(zero-confidence)\r\n  0.0::b."),
        ("a. 0.0::b.", "a. \n% gkp: allow(zero-confidence)\n0.0::b."),
    ],
)
def test_the_actions_write_comments_that_work(before, after):
    (found,) = findings_in(before)
    assert applied(found, allow_for_statement(found.place, found.lint)) == after
    assert findings_in(after) == findings_in(applied(found, allow_for_file(found.lint))) == []
