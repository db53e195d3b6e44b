"""What holds of reading any text at all. A coverage-guided fuzzer can call `check` too."""

from gkp_grammar.notations import read
from gkp_grammar.notations.writing import as_gkp, as_json
from gkp_grammar.statements import Include

SAMPLES = {
    ".js": """[ // birds
  ["bird", "a", 1.5e3, {"@list": [1, "?:X"]}, ["$sum", 1, ["?:X", "*", -2]]],
  {"@name": "n", "@role": "axiom", "@confidence": 90, "@logic": [["-b", "?:X"], ["f", "?:X"],
    ["$block", ["$", "bird", 1], ["$not", ["f", "?:X"]]]]},
  ["all", ["X"], [[["p", "X"], "&", ["a", "!=", "\\u00e9"]], "<=>", ["exists", ["Y"], ["not", ["q", "Y"]]]]],
  ["if", ["a"], "then", true], {"@include": "x.js"}, /* c */
  {"@question": [["p", "?:X"], "|", "rain"]}
]""",
    ".gks": """% birds
0.9 :: bird(X) & unless(-flies(X), tax(bird, 2)) => flies(X) | ~swims('a b').
p([H|T]) & H + 1 >= 2 mod 3 => a != b. /* c */
include("x.gks").
query(flies(X)).
""",
    ".p": """% birds
cnf(n, axiom, (~bird(X) | flies(X) | a != 'b c'),, [confidence(0.9), unless(~flies(X), tax(bird, 2))]).
fof(1, lemma, ![X, Y]: ((p(X, -1.5) & $true) <=> ?[Z]: ~(q(f(Z)) <~> X = Y)), file('a', b)).
include('x.ax'). /* c */
cnf(g, negated_conjecture, ~p(X)).
fof(q, question, ?[X]: (p(X) => r)).
""",
}


def check(text, suffix):
    previous = 0
    found = read(text, suffix)
    for statement, start in found:
        assert previous <= start
        assert text[start : start + len(statement.text)] == statement.text
        assert (statement.meaning is None) != (statement.problem is None)
        previous = start
        if statement.problem:
            assert 0 <= statement.problem.span.start <= statement.problem.span.end <= len(statement.text)
            assert statement.problem.message.encode()
        elif not isinstance(statement.meaning, Include):
            written = as_gkp(statement.meaning), as_json(statement.meaning)
            assert all(line.encode() for line in written if line is not None)
    return found
