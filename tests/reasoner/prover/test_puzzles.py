"""Well-known problems, within the work that the default time limit allows."""

from gkp_grammar.notations import read
from gkp_reasoner import Cycles, Reasoner, Settings
from tests.reasoner.asking import queries_of
from tests.reasoner.prover.proving import checked_answer

STEAMROLLER = """
wolf(w). fox(f). bird(b). caterpillar(c). snail(s). grain(g).
animal(X) :- wolf(X).  animal(X) :- fox(X).  animal(X) :- bird(X).
animal(X) :- caterpillar(X).  animal(X) :- snail(X).  plant(X) :- grain(X).
% An animal eats all plants, or all much smaller animals that eat some plant.
eats(A, P) ; eats(A, B) :- animal(A), plant(P), animal(B), plant(Q), smaller(B, A), eats(B, Q).
smaller(X, Y) :- caterpillar(X), bird(Y).  smaller(X, Y) :- snail(X), bird(Y).
smaller(X, Y) :- bird(X), fox(Y).          smaller(X, Y) :- fox(X), wolf(Y).
-eats(X, Y) :- wolf(X), fox(Y).            -eats(X, Y) :- wolf(X), grain(Y).
eats(X, Y) :- bird(X), caterpillar(Y).     -eats(X, Y) :- bird(X), snail(Y).
plant(food(X)) :- caterpillar(X).          eats(X, food(X)) :- caterpillar(X).
plant(food(X)) :- snail(X).                eats(X, food(X)) :- snail(X).
query(animal(X), animal(Y), grain(Z), eats(X, Y), eats(Y, Z)).
"""

DREADBURY = """
lives(someone). killed(someone, agatha).
lives(agatha). lives(butler). lives(charles). agatha != butler.
X = agatha ; X = butler ; X = charles :- lives(X).
hates(X, Y) :- killed(X, Y).
-richer(X, Y) :- killed(X, Y).
-hates(charles, X) :- hates(agatha, X).
hates(agatha, X) :- X != butler.
hates(butler, X) :- -richer(X, agatha).
hates(butler, X) :- hates(agatha, X).
-hates(X, liked_by(X)).
"""

ALARM = """[
  ["person", "john"], ["person", "mary"], ["calls", "john"], ["calls", "mary"],
  {"@confidence": 0.7, "@logic": ["burglary", "t1"]},
  {"@confidence": 0.2, "@logic": ["earthquake", "t1"]},
  {"@confidence": 0.9, "@logic": [[["burglary", "t1"], "&", ["earthquake", "t1"]], "<=>", ["alarm", "t1"]]},
  {"@confidence": 0.8, "@logic": [[["burglary", "t1"], "&", ["-earthquake", "t1"]], "<=>", ["alarm", "t1"]]},
  {"@confidence": 0.1, "@logic": [[["-burglary", "t1"], "&", ["earthquake", "t1"]], "<=>", ["alarm", "t1"]]},
  {"@confidence": 0.8, "@logic": [[["alarm", "t1"], "&", ["person", "?:X"]], "<=>", ["calls", "?:X"]]},
  {"@confidence": 0.1, "@logic": [[["-alarm", "t1"], "&", ["person", "?:X"]], "<=>", ["calls", "?:X"]]},
  {"@question": ["burglary", "t1"]}, {"@question": ["earthquake", "t1"]}
]"""


def test_schuberts_steamroller():
    answer = checked_answer(STEAMROLLER)
    assert (answer.bindings, answer.components) == ({"X": "f", "Y": "b", "Z": "g"}, (1, 0, 0, 0))
    assert answer.proofs_for
    assert "SEARCH_INCOMPLETE" not in answer.flags


def test_agatha_killed_herself():
    answer = checked_answer(DREADBURY + "query(killed(agatha, agatha)).")
    assert answer.components == (1, 0, 0, 0)
    assert "EQUALITY" in answer.flags
    assert "SEARCH_INCOMPLETE" not in answer.flags
    assert any(step.inference == "paramodulation" for step in answer.proofs_for[0].steps)


def test_the_butler_did_not_do_it():
    assert checked_answer(DREADBURY + "query(killed(butler, agatha)).").components == (0, 1, 0, 0)


def test_an_uncertain_clue_counts_once_for_each_instance_that_the_proof_needs():
    text = DREADBURY.replace("-richer(X, Y) :-", "0.8::-richer(X, Y) :-") + "query(killed(agatha, agatha))."
    assert 0.8 <= checked_answer(text, seconds=2).confidence < 1


def test_the_right_identity_of_a_group_is_a_left_identity():
    axioms = "m(X, i(X)) = e.  m(X, e) = X.  m(X, m(Y, Z)) = m(m(X, Y), Z)."
    answer = checked_answer(axioms + " query(m(e, c) = c).", seconds=1)
    assert answer.components == (1, 0, 0, 0)
    assert answer.proofs_for


def test_a_theorem_that_grounding_never_reaches():
    axioms = """
        t(Y) :- t(X), t(if(X, Y)).
        t(if(X, if(Y, X))).
        t(if(if(X, if(Y, Z)), if(if(X, Y), if(X, Z)))).
    """
    answer = checked_answer(axioms + "query(t(if(if(b, c), if(if(a, b), if(a, c))))).", seconds=0.5)
    assert answer.components == (1, 0, 0, 0)


def test_the_papers_examples_13_and_14_are_contested_cycles():
    statements = [placed.statement for placed in read(ALARM, ".json")]
    reasoner = Reasoner(statements, Settings(cycles=Cycles.FALLBACK))
    burglary, earthquake = (reasoner.ask(query).answers[0] for query in queries_of(statements))
    for answer in (burglary, earthquake):
        assert answer.calculation == "proof_fallback"
        assert {"CONTESTED_CYCLE", "PROOF_FALLBACK", "SCRUTINY_INCOMPLETE"} <= set(answer.flags)
        assert {"SAMPLED", "SEARCH_INCOMPLETE"}.isdisjoint(answer.flags)
        assert all(caveat.statements for caveat in answer.caveats)
        assert answer.components.conflict > 0.9
