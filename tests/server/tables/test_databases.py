"""SQLite databases through `include`."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.server.test_run import confidences, save

FLEET = """
CREATE TABLE trucks (name TEXT, "Load (t)" REAL, p REAL);
INSERT INTO trucks VALUES ('t1', 7.5, 0.9), ('T 2', 12, 0.5);
CREATE TABLE "x""; DROP TABLE trucks; --" (zip TEXT);
INSERT INTO "x""; DROP TABLE trucks; --" VALUES ('007'), ('42');
CREATE VIEW heavy AS SELECT name FROM trucks WHERE p < 0.6;
"""


def database(script, name="fleet.sqlite"):
    with closing(sqlite3.connect(name)) as connection:
        connection.executescript(script)
    return Path(name)


def run(gkp, options, goal, name="fleet.sqlite"):
    save("a.gkp", f':- include("{name}"{options and f", [{options}]"}).')
    return gkp("run", "a.gkp", "--query", goal, "--json")


def test_a_table_a_view_or_all_tables(gkp):
    before = database(FLEET).read_bytes()
    done = run(gkp, "table(trucks), confidence(p)", "trucks(N, L)")
    assert confidences(done) == {"trucks(t1, 7.5)": 0.9, "trucks('T 2', 12.0)": 0.5}
    assert confidences(run(gkp, "table(heavy), as(-light)", "-light(N)")) == {"-light('T 2')": 1}
    assert len(confidences(run(gkp, "", "trucks(N, L, P)"))) == 2
    done = run(gkp, "table('x\"; DROP TABLE trucks; --'), as(zip)", "zip(Z)")
    assert confidences(done) == {"zip('007')": 1, "zip(42)": 1}
    assert Path("fleet.sqlite").read_bytes() == before


def test_a_name_cannot_change_how_the_file_is_opened(gkp):
    database(FLEET, "a?mode=rwc#%41.db")
    assert len(confidences(run(gkp, "table(heavy)", "heavy(N)", "a?mode=rwc#%41.db"))) == 1
    assert "no such file" in run(gkp, "", "p", "gone.db").err and not Path("gone.db").exists()


@pytest.mark.parametrize(
    ("script", "options", "message"),
    [
        (FLEET, "table(vans)", "It has no table `vans`. Its tables are: `trucks`"),
        (FLEET, "as(p)", "Choose one of its tables"),
        ("CREATE TABLE t (a); INSERT INTO t VALUES (1), (NULL);", "", "1 row gives no fact"),
        ("CREATE TABLE t (a); INSERT INTO t VALUES (1), (x'00');", "", "Row 2 of `fleet.sqlite` is left out"),
        (
            "CREATE TABLE t (a, p); INSERT INTO t VALUES (1, NULL);",
            "confidence(p)",
            "The confidence is empty",
        ),
        (
            "CREATE VIEW v AS WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x FROM n) "
            "SELECT max(x) FROM n;",
            "table(v)",
            "A view may be endless",
        ),
    ],
)
def test_faults_are_named(gkp, monkeypatch, script, options, message):
    monkeypatch.setattr("gkp_server.workspace.databases.MAX_DATABASE_STEPS", 1_000_000)
    database(script)
    assert message in run(gkp, options, "t(X)").err


def test_a_file_that_is_no_database(gkp):
    save("fleet.sqlite", "name,load\n" * 20)
    assert "not a database" in run(gkp, "", "p").err
