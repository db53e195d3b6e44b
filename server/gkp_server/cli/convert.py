"""`gkp convert`: print a knowledge base, with all that it includes, as one file in another notation."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from typing import assert_never

from gkp_grammar.notations.formulas import STATEMENT_ROLES
from gkp_grammar.notations.writing import as_gkp, as_json
from gkp_grammar.statements import Include, Query, Rule, Statement
from gkp_server.cli.inputs import load_root, report_faults
from gkp_server.cli.terminal import print_error, print_lines
from gkp_server.workspace.root import Root

_LEFT_OUT = {
    "gkp": "This statement is left out: GKP cannot spell one of its names.",
    "json": "This statement is left out: JSON-LD-LOGIC would read one of its names, such as `and`, `=` or"
    " `+`, as an operator. Rename it.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="read as one base; - is standard input")
    parser.add_argument("--to", required=True, choices=list(_LEFT_OUT), help="GKP or JSON-LD-LOGIC")


def main(arguments: argparse.Namespace) -> int:
    root = load_root(arguments.files)
    faulty = report_faults(root)
    write = as_json if arguments.to == "json" else as_gkp
    lines = []
    for statement, meaning in _statements(root):
        if (line := write(meaning)) is None:
            print_error(f"{root.place(statement.id)}: {_LEFT_OUT[arguments.to]}")
            faulty = True
            continue
        lines.append(line)
        if arguments.to == "json" and isinstance(meaning, Rule):
            for warning in _json_warnings(meaning):
                print_error(f"{root.place(statement.id)}: warning: {warning}")
    if arguments.to == "json":
        for query in root.queries[1:2]:
            print_error(f"{query}: warning: All the queries are kept, but GK takes only one in a run.")
        lines = ["[", *(f"  {line}," for line in lines[:-1]), *(f"  {line}" for line in lines[-1:]), "]"]
    _print(lines)
    return int(faulty)


def _statements(root: Root) -> Iterator[tuple[Statement, Rule | Query]]:
    """An included file brings no queries."""
    asked = {query.id for query in root.queries}
    for statement in root.statements():
        match meaning := statement.meaning:
            case Rule():
                yield statement, meaning
            case Query():
                if statement.id in asked:
                    yield statement, meaning
            case Include() | None:
                pass
            case _:
                assert_never(meaning)


def _json_warnings(rule: Rule) -> Iterator[str]:
    if rule.role is not None and rule.role not in STATEMENT_ROLES:
        yield "Its role is dropped, since JSON-LD-LOGIC has none of that name."
    if not rule.confidence:
        yield "A confidence of 0 is kept, but GK refuses it in JSON."


def _print(lines: list[str]) -> None:
    """A file is always UTF-8, since an encoding that lacks a letter would change a name."""
    if sys.stdout.isatty():
        print_lines(lines)
    else:
        sys.stdout.buffer.writelines(f"{line}\n".encode() for line in lines)
