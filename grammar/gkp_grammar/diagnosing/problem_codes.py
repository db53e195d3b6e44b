"""Every code that a Problem can carry, with the text of its entry in a reference page.

Codes are stable: authors name them in suppression comments and project files.
"""

from __future__ import annotations

from typing import NamedTuple


class ProblemKind(NamedTuple):
    """`example` gives a problem with this code, and `instead` is the same thing said in GKP."""

    what: str
    why: str
    example: str
    instead: str


PROBLEM_KINDS = {
    "syntax": ProblemKind(
        "A statement cannot be read.",
        "It is left out, so answers that depend on it are missing its support.",
        "bird(tweety,).",
        "bird(tweety).",
    ),
    "missing-full-stop": ProblemKind(
        "A statement does not end with a full stop.",
        "It is left out until it has one. The next statement is still read.",
        "bird(tweety)",
        "bird(tweety).",
    ),
    "unclosed-quote": ProblemKind(
        "A quoted name is not closed on its line.",
        "The statement is left out. A quote inside a name needs a backslash before it.",
        "person('Ann).",
        "person('Ann').",
    ),
    "unclosed-comment": ProblemKind(
        "A `/*` comment is never closed.",
        "Reading resumes at the next line that looks like a statement, which may be one meant to be hidden.",
        "/* birds",
        "/* birds */",
    ),
    "too-large": ProblemKind(
        "A term is nested too deeply, or a number is out of range.",
        "The statement is left out, since it cannot be represented faithfully.",
        "mass(sun, 1e999).",
        "mass(sun, 2e30).",
    ),
    "confidence-range": ProblemKind(
        "A confidence is not a number from 0 to 1.",
        "Evidence against a statement is a confidence in its negation, not a negative confidence.",
        "-0.3::flies(tux).",
        "0.3::-flies(tux).",
    ),
    "ambiguous-negation": ProblemKind(
        "A negation sign stands before a comparison without brackets.",
        "It could negate the comparison or only its left side.",
        "-a = b.",
        "-(a = b).",
    ),
    "negation-as-failure": ProblemKind(
        "`\\+` or `not` is used for negation.",
        "`unless(p)` holds when `p` has no usable support, and `-p` needs evidence against `p`.",
        "flies(X) :- bird(X), \\+ penguin(X).",
        "flies(X) :- bird(X), unless(penguin(X)).",
    ),
    "prolog-is": ProblemKind(
        "`is` is used to evaluate arithmetic.",
        "Arithmetic is evaluated wherever it stands, so `=` does the job.",
        "next(N, M) :- age(N), M is N + 1.",
        "next(N, M) :- age(N), M = N + 1.",
    ),
    "prolog-inequality": ProblemKind(
        "`\\=`, `\\==` or `=\\=` is used for inequality.",
        "GKP writes `!=`. It tells numbers apart, but two names differ only if a statement says so.",
        "odd(N) :- size(N), N mod 2 \\= 0.",
        "odd(N) :- size(N), N mod 2 != 0.",
    ),
    "prolog-equality": ProblemKind(
        "`==` or `=:=` is used for equality.",
        "GKP has one equality, `=`, for names and numbers alike.",
        "even(N) :- size(N), N mod 2 =:= 0.",
        "even(N) :- size(N), N mod 2 = 0.",
    ),
    "less-or-equal": ProblemKind(
        "`<=` is used for less than or equal.",
        "GKP writes `=<`, as Prolog does.",
        "small(N) :- size(N), N <= 5.",
        "small(N) :- size(N), N =< 5.",
    ),
    "prolog-query": ProblemKind(
        "A question starts with `?-`.",
        "Questions are statements of the form `query(...)`.",
        "?- flies(X).",
        "query(flies(X)).",
    ),
    "prolog-cut": ProblemKind(
        "A rule contains the cut, `!`.",
        "Every rule that applies contributes, in no order. An exception is written with `unless`.",
        "flies(X) :- bird(X), !.",
        "flies(X) :- bird(X), unless(-flies(X)).",
    ),
    "body-disjunction": ProblemKind(
        "`;` separates premises.",
        "It separates conclusions only. Write a rule for each alternative.",
        "wet :- rain ; sprinkler.",
        "wet :- rain.\nwet :- sprinkler.",
    ),
    "percent-confidence": ProblemKind(
        "A confidence is written as a percentage.",
        "Confidences run from 0 to 1.",
        "90::bird(tweety).",
        "0.9::bird(tweety).",
    ),
    "decimal-comma": ProblemKind(
        "A confidence is written with a decimal comma.",
        "Numbers take a decimal point.",
        "0,9::bird(tweety).",
        "0.9::bird(tweety).",
    ),
    "fraction-confidence": ProblemKind(
        "A confidence is written as a fraction.",
        "A confidence is one decimal number.",
        "1/4::bird(tweety).",
        "0.25::bird(tweety).",
    ),
    "annotated-disjunction": ProblemKind(
        "Alternatives in a head have confidences of their own.",
        "A confidence belongs to a whole statement. Separate statements are independent, not exclusive.",
        "0.3::red ; 0.7::green.",
        "0.3::red.\n0.7::green.",
    ),
    "problog-evidence": ProblemKind(
        "`evidence(...)` states an observation.",
        "There is no conditioning. A fact adds support, but does not make its causes more likely.",
        "evidence(wet, true).",
        "wet.",
    ),
    "prolog-directive": ProblemKind(
        "A Prolog directive such as `:- use_module` or `:- dynamic` is used.",
        "The only directive is `include`. Anything else after `:-` is a constraint.",
        ":- dynamic bird/1.\nbird(tweety).",
        "bird(tweety).",
    ),
    "foreign-comment": ProblemKind(
        "A comment starts with `#` or `//`.",
        "Comments start with `%`, or stand between `/*` and `*/`.",
        "# birds",
        "% birds",
    ),
    "curly-quotes": ProblemKind(
        "A name stands in typographic quotes.",
        "They count as letters, so they become part of the name and cannot hold a space.",
        "city(‘New York’).",
        "city('New York').",
    ),
    "typographic-sign": ProblemKind(
        "A sign from outside ASCII, such as `−`, `¬` or `≥`, stands for one of GKP's.",
        "It counts as a letter, so `−flies` is a predicate of its own and says nothing against `flies`.",
        "−flies(tux).",
        "-flies(tux).",
    ),
    "capitalised-predicate": ProblemKind(
        "A predicate or function starts with a capital.",
        "A word that starts with a capital is a variable.",
        "Bird(tweety).",
        "bird(tweety).",
    ),
    "arrow-rule": ProblemKind(
        "A rule is written with an arrow.",
        "`a <- b` is read as the comparison `a < -b`, and concludes nothing about `a`.",
        "flies(X) <- bird(X).",
        "flies(X) :- bird(X).",
    ),
    "prolog-true": ProblemKind(
        "`true` is used as a premise.",
        "It is an ordinary atom, so the rule applies only if some statement concludes `true`.",
        "sunny :- true.",
        "sunny.",
    ),
}
