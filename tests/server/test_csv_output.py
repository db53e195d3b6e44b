"""`gkp run --csv`."""

import csv
import io

from tests.server.test_run import save


def rows(done):
    return list(csv.DictReader(io.StringIO(done.out, newline="")))


def test_one_row_for_each_answer_and_one_column_for_each_variable(gkp):
    text = "0.25::-p('Ann, Jr', -3).\n0.5::q([a, 'B']).\nquery(-p(Who, N)).\nquery(q(L)).\nquery(r(X))."
    assert gkp("run", save("a.gkp", text), "--csv").out.splitlines() == [
        "query,Who,N,L,support_for,support_against,conflict,ignorance,confidence,exact,flags",
        '"\'-p(Who, N)","Ann, Jr",-3,,0.25,0.0,0.0,0.75,0.25,true,',
        "q(L),,,\"[a, 'B']\",0.5,0.0,0.0,0.5,0.5,true,",
    ]


def test_a_formula_stays_text_and_a_number_a_number(gkp):
    names = ["=1+1", "+49 30", "-x", "@sum(A1)", " =1", "\t=1"]
    facts = (
        "".join(f'p("{name}").' for name in names) + 'p("a\\nb"). p(-1.5). 0.5::-n. query(p(X)). query(n).'
    )
    *listed, last = rows(gkp("run", save("a.gkp", facts), "--csv"))
    assert {row["X"] for row in listed} == {*(f"'{name}" for name in names), "a\nb", "-1.5"}
    assert last["confidence"] == "-0.5"


def test_what_is_not_exact_says_so(gkp):
    done = gkp("run", save("a.gkp", "p(a).\np(b.\nquery(p(X))."), "--csv", "--stake", 0.5)
    (row,) = rows(done)
    assert (row["exact"], row["flags"], row["stake"]) == ("false", "BROKEN_INPUT", "defer")
    assert "may be incomplete" in done.err
    (row,) = rows(
        gkp("run", save("a.gkp", "s :- unless(X < 3).\nquery(s)."), "--csv", "--model", "threshold")
    )
    assert row["exact"] == "false"
