"""ProbLog's `library(db)`, held against ProbLog itself."""

import pytest
from problog import get_evaluatable
from problog.program import PrologFile

from tests.server.tables.test_databases import database
from tests.server.test_run import confidences, save

RULES = """
P::close(X, Y) :- friend(X, Y, P, _).
sure(X) :- friend(X, _, P, _), P = 1.0.
whole(X) :- friend(X, _, P, _), P = 1.
coded(X) :- friend(X, _, _, C), C = '7'.
both :- close(X, Y), close(Y, _), X \\= Y.
query(both). query(sure(_)). query(whole(_)). query(coded(_)).
"""


@pytest.mark.parametrize("directive", ["csv_load('f.txt', 'friend')", "sqlite_load('f.data')"])
def test_the_answers_are_problogs(gkp, tmp_path, directive):
    save("f.txt", "a,b,p,code\n1,2,0.5,x\n2,3,1,7\n3,1,0.25,y\n")
    rows = "(1, 2, 0.5, 'x'), (2, 3, 1, '7'), (3, 1, 0.25, 'y')"
    database(f"CREATE TABLE friend (a, b, p REAL, code TEXT); INSERT INTO friend VALUES {rows};", "f.data")
    save("a.pl", f":- use_module(library(db)).\n:- {directive}.\n{RULES}")
    theirs = get_evaluatable().create_from(PrologFile(str(tmp_path / "a.pl"))).evaluate()
    ours = confidences(gkp("run", "a.pl", "--json"))
    assert ours == pytest.approx({str(atom): value for atom, value in theirs.items() if value})
    assert ours.keys() == {"both", "sure(2)", "coded(2)"}
