"""Random GKP for the property tests: well-formed statements in untidy layouts, and damage to them."""

import re
from itertools import pairwise

NAMES = [
    "a",
    "b2",
    "tweety",
    "mod",
    "is",
    "tax",
    "true",
    "$x",
    "é",
    "e\u0301",
    "E\u0301a",
    "日本",
    "😀",
    "query",
]
QUOTED = ["'A b'", '"s"', "'it\\'s'", "'a.b, c'", "'% no'", "'/* no'", '"\\n"', "''", "'a\\\nb'", "'[]'"]
VARIABLES = ["X", "Y", "Long_1", "_", "_", "_Named", "Aé"]
NUMBERS = ["0", "1", "42", "007", "1.0", "0.25", "1e3", "2.5E-2"]
PREDICATES = ["p", "q", "bird", "p_2", "é", "'a b'", "mod", "$less", '"query"']
COMMENTS = ["% it's a note. ", "%", "/* a. 'b */", "/* two\nlines */", "/**/"]
DEBRIS = [
    *".,;|()[]'\"%#\\-~!:=<>+*/ \t\n\r_$“”",
    *[
        "\n",
        "\n",
        "\n  ",
        "\r\n",
        "\n\n",
        "/*",
        "*/",
        "//",
        ":-",
        "::",
        "?-",
        "\\+",
        "<-",
        ".5",
        "1",
        "e",
        "X",
    ],
    *[
        "p(a).",
        "\nq(b)",
        "\n-q(b).",
        "query(",
        "unless(",
        " mod ",
        " not ",
        " is ",
        "0.5::",
        "90%::",
        "\u00a0",
    ],
    *[":- include(", ":- dynamic ", "\u0301", "\u2028", "\x0c", "\ufeff", "$block(1, ", "evidence(", "true"],
]


def separated(rng, make, low, high, separator=","):
    return [token for _ in range(rng.randint(low, high)) for token in (separator, *make())][1:]


def term(rng, depth=2):
    def inner():
        return term(rng, depth - 1)

    match rng.randrange(14 if depth else 8):
        case 0 | 1 | 2:
            return [rng.choice(NAMES[: rng.choice([3, 3, 99])])]
        case 3 | 4:
            return [rng.choice(VARIABLES)]
        case 5:
            return [rng.choice(NUMBERS)]
        case 6:
            return [rng.choice(QUOTED)]
        case 7:
            return ["(", "-", rng.choice(NUMBERS), ")"] if rng.random() < 0.3 else ["[", "]"]
        case 8 | 9:
            return [rng.choice(["f", "g", "'F'"]), "(", *separated(rng, inner, 0, 3), ")"]
        case 10:
            return ["[", *separated(rng, inner, 1, 3), *(["|", *inner()] if rng.random() < 0.4 else []), "]"]
        case 11:
            return [*inner(), rng.choice(["+", "-", "*", "/", "mod"]), *inner()]
        case 12:
            return ["(", *inner(), ")"]
    return ["-", "(", *inner(), ")"]


def literal(rng):
    if rng.random() < 0.15:
        left = term(rng)
        left = ["(", *left, ")"] if left[0] == "-" else left
        comparison = [*left, rng.choice(["=", "!=", "<", ">", "=<", ">="]), *term(rng)]
        return ["-", "(", *comparison, ")"] if rng.random() < 0.2 else comparison
    depth = rng.choice([0, 0, 2])
    arguments = ["(", *separated(rng, lambda: term(rng, depth), 0, 3), ")"] if rng.random() < 0.85 else []
    return [
        *rng.choice([[], [], [], ["-"], ["~"]]),
        rng.choice(PREDICATES[: rng.choice([4, 99])]),
        *arguments,
    ]


def premise(rng):
    if rng.random() < 0.75:
        return literal(rng)
    priority = rng.choice(
        [[], [",", "2"], [",", "tax", "(", "bird", ")"], [",", "tax", "(", "'A'", ",", "1", ")"]]
    )
    return ["unless", "(", *literal(rng), *priority, ")"]


def statement_tokens(rng):
    kind = rng.random()
    if kind < 0.1:
        return ["query", "(", *separated(rng, lambda: literal(rng), 1, 2), ")", "."]
    if kind < 0.13:
        return [":-", "include", "(", rng.choice(['"a.gkp"', "'b c.gkp'"]), ")", "."]
    tokens = [rng.choice(["n", "'a name'", "query"]), ":"] if rng.random() < 0.1 else []
    if rng.random() < 0.3:
        tokens += [rng.choice(["0.5", "0.75", "1.0", "1", "0.0", ".5", "1e-3"]), "::"]
    head = separated(
        rng, lambda: literal(rng), *rng.choice([(1, 1), (1, 1), (1, 1), (0, 3)]), rng.choice(";;|")
    )
    tokens += head
    if not head or rng.random() < 0.4:
        tokens += [":-", *separated(rng, lambda: premise(rng), 1, 4)]
    if rng.random() < 0.08:
        tokens += ["[", rng.choice(["role", "name", "other"]), "(", "assumption", ")", "]"]
    return [*tokens, "."]


def statement(rng):
    """Tidy half of the time; otherwise with spaces, indented lines and comments between any tokens."""
    tokens, untidy = statement_tokens(rng), rng.random() < 0.5
    text = tokens[0]
    for previous, token in pairwise(tokens):
        would_join = "mod" in (previous, token) or previous in (":", "::", "<", "/") or previous == ","
        if untidy and rng.random() < 0.3:
            comment = rng.choice(COMMENTS)
            text += rng.choice(
                [" ", "  ", "\t", "\n  ", "\u00a0", f" {comment}\n ", f"\n {comment}\n ", " /* c */ "]
            )
        elif would_join and (previous != "::" or token == ":-"):
            text += " "
        text += token
    return text


def flat_fact(rng):
    arguments = [rng.choice(["a", "b_1", "cD", "3", "0.50", "'x, y'"]) for _ in range(rng.randint(1, 3))]
    prefix = rng.choice(["", "", "0.7::", "1.0 :: "]) + rng.choice(["", "-"])
    return f"{prefix}p({rng.choice([', ', ',']).join(arguments)})."


def knowledge_base(rng, size=8):
    parts = []
    for _ in range(size):
        parts.append(flat_fact(rng) if rng.random() < 0.4 else statement(rng))
        comment = rng.choice(COMMENTS)
        parts.append(
            rng.choice(
                ["\n", "\n", "\n", "\n\n\n", " ", "\n  ", f"  {comment}\n", f"\n{comment}\n", " /* c */ "]
            )
        )
    line_ends = rng.choice([["\n"], ["\n"], ["\r\n"], ["\r"], ["\n", "\r\n", "\r"]])
    return re.sub("\n", lambda _: rng.choice(line_ends), "".join(parts))


def random_edit(rng, text):
    start = rng.randint(0, len(text))
    end = min(len(text), start + rng.choice([0, 0, 1, 1, 2, 5, 30]))
    if rng.random() < 0.15 and "." in text[start:]:
        start = text.index(".", start)
        return start, start + 1, ""
    return (
        start,
        end,
        rng.choice(["", rng.choice(DEBRIS), rng.choice(DEBRIS), rng.choice(DEBRIS), statement(rng)]),
    )


def damaged(rng, text, times):
    for _ in range(times):
        start, end, new = random_edit(rng, text)
        text = text[:start] + new + text[end:]
    return text
