"""The notations besides GKP: ProbLog, JSON-LD-LOGIC, GKS and TPTP. A reader is imported when it is needed."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Literal, TypeAlias

from gkp_grammar.document import Document, Placed
from gkp_grammar.lexing.tokens import Tokeniser
from gkp_grammar.lexing.words import SPACE

Notation: TypeAlias = Literal["gkp", "problog", "json", "gks", "tptp"]

SUFFIXES: dict[str, Notation] = {
    ".gkp": "gkp",
    ".pl": "gkp",
    ".pro": "gkp",
    ".prolog": "gkp",
    ".problog": "problog",
    ".plp": "problog",
    ".js": "json",
    ".json": "json",
    ".gks": "gks",
    ".p": "tptp",
    ".ax": "tptp",
    ".tptp": "tptp",
    ".cnf": "tptp",
}

PROLOG_SUFFIXES = (".pl", ".pro", ".prolog")  # their reading is told from their statements

_OPENING = rf"""(?:{SPACE}|(?:%|//)[^\r\n]*|/\*[\s\S]*?\*/)*+
    (?: (?P<json>[\[{{]) | (?P<tptp>(?:cnf|fof|tff|thf)\s*\(|include\s*\(\s*') )"""


def notation_of(text: str, suffix: str) -> Notation:
    """By the suffix, which has its dot. If that is not one of ours, by how the text starts."""
    if notation := SUFFIXES.get(suffix.lower()):
        return notation
    if opening := re.match(_OPENING, text, re.VERBOSE):
        return "json" if opening["json"] else "tptp"
    signs = (token.kind for token in Tokeniser(text).tokens() if token.kind in ("=>", ":-"))
    return "gks" if "=>" in text and next(signs, "") == "=>" else "gkp"


def document_of(text: str, suffix: str, notation: Notation | None = None) -> Document:
    """For GKP or ProbLog. A notation that is given settles which."""
    document = Document(text, problog=(notation or notation_of(text, suffix)) == "problog")
    if notation is None and suffix.lower() in PROLOG_SUFFIXES:
        from gkp_grammar.notations.readings import is_meant_as_problog

        return Document(text, problog=True) if is_meant_as_problog(document) else document
    return document


def read(text: str, suffix: str) -> list[Placed]:
    """The statements in order, broken ones too. The clauses of one formula share its text and place."""
    reader: Callable[[str], list[Placed]]
    match notation_of(text, suffix):
        case "gkp" | "problog":
            document = document_of(text, suffix)
            return list(map(Placed, document.statements, document.starts))
        case "json":
            from gkp_grammar.notations.json_file import read_json as reader
        case "gks":
            from gkp_grammar.notations.gks import read_gks as reader
        case "tptp":
            from gkp_grammar.notations.tptp import read_tptp as reader
    return reader(text)


def is_generated(name: str) -> bool:
    """Whether clausification made the name up: a Skolem function, a definition or a question."""
    return name.startswith(("$sk_", "$def_", "$ask_"))
