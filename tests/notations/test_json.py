import pytest

from gkp_grammar.limits import MAX_TERM_DEPTH
from gkp_grammar.notations import notation_of, read
from tests.notations.reading import as_gkp_text, only_problem

MEANINGS = {
    '["bird", "a"]': "bird(a).",
    '["-bird", "A b", "?:X", 1, -2.5, true]': "-bird('A b', X, 1, -2.5, $true).",
    '["rain"], "snow", "-hail"': "rain.\nsnow.\n-hail.",
    '[["-bird", "?:X"], ["flies", "?:X"]]': "flies(X) :- bird(X).",
    '[["-a"], ["-b"]]': "-a ; -b.",
    '[["a"], ["-c"], ["b"]]': "a ; b :- c.",
    '[["-a"], "=>", ["-b"]]': "-b :- -a.",
    '[["b"], "<=", [["a"], "&", ["c"], "&", ["d"]]]': "b :- a, c, d.",
    '[[["a"], "|", ["b"]], "=>", ["-c"]]': "-c :- a.\n-c :- b.",
    '[["a"], "=>", [["b"], "=>", ["-c"]]]': "-c :- a, b.",
    '["if", ["a"], ["b"], "then", ["c"], ["d"]]': "c ; d :- a, b.",
    '["and", ["a"], ["or", ["b"], ["not", ["c"]]]]': "a.\nb :- c.",
    '[["a"], ["=>", ["b"]]]': "a ; b.",
    '["a", "and", "b"], ["c", "or", "d", "|", "e"]': "a.\nb.\nc ; d ; e.",
    '["a", "~|", "b"], ["c", "~&", "d"]': "-a.\n-b.\n-c ; -d.",
    '["$distinct", "a", "b", "c"]': "a != b.\na != c.\nb != c.",
    '[["$true"], "=>", ["p"]], [["$false"], "|", ["q"]]': "p.\nq.",
    '["p", {"@list": ["a", ["b", "c"], []]}]': "p([a, [b, c], []]).",
    '["a", "=", "b"], ["!=", "a", "c"]': "a = b.\na != c.",
    '["-", ["a", "=", "d"]], ["-=", 1, "?:X"]': "a != d.\n1 != X.",
    '["p", ["$sum", 1, ["?:X", "*", 2]], ["-", "?:X"], ["f"]]': "p(1 + X * 2, -X, f()).",
    '["p", [], {"@list": [1, 2]}, ["$list", "a", "?:T"], "$nil"]': "p([], [1, 2], [a|T], []).",
    '[["-$less", "?:X", 2], ["p", "?:X"]]': "p(X) :- X < 2.",
    '[["-a"], ["-f"], ["$block", ["$", "bird", 1], ["f"]]]': "-f :- a, unless(f, tax(bird, 1)).",
    '[["a"], "=>", [["f"], "|", ["$block", 2, ["$not", ["f"]]]]]': "f :- a, unless(-f, 2).",
    '["all", ["X"], ["exists", ["Y"], ["p", "X", "Y"]]], ["q", "X"]': "p(X, $sk1(X)).\nq('X').",
    '["all", "a", "b"], ["if", "a"]': "all(a, b).\nif(a).",
    '{"@logic": ["a"], "@confidence": 90, "@name": "n", "@nl": "A note."}': "n: 0.9::a.",
    '{"@logic": ["a"], "@confidence": 1}, {"@logic": ["a"], "@confidence": "0.5"}': "a.\n0.5::a.",
    '{"@logic": [["a"], "<=>", ["b"]], "@confidence": 0.81}': "0.9::b :- a.\n0.9::a :- b.",
    '{"@question": ["p", "?:X"]}, {"@role": "question", "@logic": ["-q"]}': "query(p(X)).\nquery(-q).",
    '{"@question": [["p", "?:X"], "&", ["q", "?:X"]]}': "query(p(X), q(X)).",
    '{"@question": [["p"], "|", ["q"]]}': "$ask1 :- p.\n$ask1 :- q.\n-$ask1 :- -p, -q.\nquery($ask1).",
    '{"@include": "more.js"}': ':- include("more.js").',
    '// a\n["p", /* b */ "http://c"], /* d */': "p('http://c').",
    '["cafe\\u0301", "a\u00a0b"]': "café('a b').",
}


@pytest.mark.parametrize(("text", "meaning"), MEANINGS.items())
def test_meaning(text, meaning):
    assert as_gkp_text(f"[{text}]", ".js") == meaning


FAULTS = [
    ('["p" "a"]', '"a"', "Expected `,` or `]`"),
    ('["p", a]', "a", "double quotes"),
    ('["p", "a",]', "]", "Expected a list"),
    ('["p", "a\\q"]', "\\q", "escape"),
    ('["p", "\\ud800"]', '"\\ud800"', "surrogate"),
    ('["p", "a],', '"a],,', "quote is not closed"),
    ('["p", "a"', "[", "never closed"),
    ('{"@logic": ["p"]', "{", "never closed"),
    ('["p", NaN]', "NaN", "Expected a list"),
    ('["p", 1e999]', "1e999", "too large"),
    ('["p", null]', "null", "`null` is not supported"),
    ('["f", "@", "a"]', '"@"', "higher-order"),
    ('["a", "=", "b", "=", "c"]', '"="', "one item on each side"),
    ('["a", "<", "b"]', '"<"', "`$less`"),
    ('["p", "a", "=>", "q"]', '"=>"', "cannot stand here"),
    ('["p", ["a", "+", 1, "+", 2]]', '"+"', "one item on each side"),
    ('["a", "and", "b", "or", "c"]', '"or"', "Expected `and` again"),
    ('["$is_rat", 1]', '"$is_rat"', "no rational numbers"),
    ('["p", ["$to_rat", 1]]', '["$to_rat", 1]', "`$to_rat` is not supported"),
    ('["$less", 1]', '"$less"', "takes the arguments A, B"),
    ('["?:P", "a"]', '"?:P"', "cannot be a variable"),
    ('["$ans", "?:X"]', '"$ans"', "free variables"),
    ("[]", "[]", "empty list"),
    ('[["a"], "->", ["b"]]', '"->"', "cannot stand here"),
    ('[["a"], "&", ["b"], "|", ["c"]]', '"|"', "list of its own"),
    ('[["a"], ["$block", -1, ["b"]]]', "-1", "priority"),
    ('[["a"], ["$block", 1, [["b"], ["c"]]]]', '[["b"], ["c"]]', "one atom"),
    ('[["$block", 1, ["b"]], "=>", ["c"]]', '[["$block", 1, ["b"]], "=>", ["c"]]', "beside the conclusion"),
    ('{"@logic": ["a"], "@confidence": 1.5}', "1.5", "percentage"),
    ('{"@logic": ["a"], "@confidense": 0.5}', "0.5", "`@confidence` meant"),
    ('{"@logic": ["a"], "@role": "questoin"}', '"questoin"', "role"),
    ('{"@logic": ["a"], "@logic": ["b"]}', '"@logic"', "twice"),
    ('{"@id": "ann", "age": 3}', '"ann"', "graph"),
    ('{"@name": "n"}', '{"@name": "n"}', "exactly one"),
]


@pytest.mark.parametrize(("broken", "marked", "message"), FAULTS)
def test_a_broken_statement_is_marked_and_costs_only_itself(broken, marked, message):
    text = f'[\n  ["before"],\n  {broken},\n  ["after"],\n  {{"@logic":\n    ["last"]}}\n]\n'
    assert as_gkp_text(text, ".js") == f"before.\n! {marked}\nafter.\nlast."
    assert message in only_problem(text, ".js")[1].message


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("", ""),
        ('{"@logic": ["a"]}', "a."),
        ('[["a"]\n["b"]]', "a.\n! [\nb."),
        ('[["a"],, ["b"]]', "a.\n! ,\nb."),
        ('[["a"]], ["b"]]', "a.\n! ]\nb."),
        ('[["a"], ["b"]', "a.\nb.\n! "),
        ('[\n["a"],\n["b", "c"\n]', "a.\n! ["),
        ('[["a" 1], ["b"]]', "! 1\nb."),
        ('[["a"]] ["b"]', "a.\n! ["),
        ('[["a"], /* ["b"]]', "a.\n! /*"),
        ("bird(a).", "! bird"),
    ],
)
def test_the_list_of_statements(text, wanted):
    assert as_gkp_text(text, ".json") == wanted


def test_deep_input_is_read_up_to_the_limit():
    def nested(opening, depth):
        return f'[["p", {opening * depth}"$nil"{"]" * depth}]]'

    assert as_gkp_text(nested('["f", ', MAX_TERM_DEPTH), ".js").startswith("p(f(f(")
    assert only_problem(nested('["f", ', MAX_TERM_DEPTH + 1), ".js")[1].code == "too-large"
    assert as_gkp_text(nested('["$list", 1, ', 5000), ".js") == f"p([{', '.join('1' * 5000)}])."
    assert only_problem("[" * 5000 + '"a"' + "]" * 5000, ".js")[1].code == "too-large"


def test_every_unclosed_statement_has_its_own_problem():
    assert as_gkp_text("[\n" + '["p", "a",\n' * 3000 + '["q"]\n]', ".js") == "! [\n" * 3000 + "q."


@pytest.mark.parametrize(
    ("text", "suffix", "notation"),
    [
        ("a => b.", ".GKP", "gkp"),
        ("", ".ax", "tptp"),
        ('// x\n/* y */ [["a"]]', "", "json"),
        ("% x\nfof (a, axiom, p).", ".txt", "tptp"),
        ("include('a.ax').", "", "tptp"),
        ("a.\n0.9 :: a => b.", "", "gks"),
        ("% a => b\na :- b.", "", "gkp"),
        ("", "", "gkp"),
    ],
)
def test_the_notation_is_chosen_by_suffix_and_then_by_content(text, suffix, notation):
    assert notation_of(text, suffix) == notation


def test_gkp_is_read_too():
    assert [(statement.text, start) for statement, start in read("a. b.", ".pl")] == [("a.", 0), ("b.", 3)]
