"""`gkp run`: answer the queries of a knowledge base."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.report import Report
from gkp_reasoner.settings import Settings
from gkp_server.cli.csv_output import print_csv
from gkp_server.cli.inputs import Asked, EvaluationErrors, observations_of, queries_of
from gkp_server.cli.nothing_found import Reasons, found_nothing
from gkp_server.cli.options import (
    add_evidence_option,
    add_reasoning_options,
    add_verbose_option,
    load_base,
    number_between,
)
from gkp_server.cli.report_lines import Layout, report_lines
from gkp_server.cli.terminal import print_error, print_json, print_lines, spinner, unicode_output
from gkp_server.presentation.report_json import SCHEMA, report_json, report_text
from gkp_server.workspace.root import Root


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="read as one base; - is standard input")
    parser.add_argument("--query", metavar="GOAL", help="ask this, instead of the files' queries")
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON, at full precision")
    formats.add_argument("--csv", action="store_true", help="print a table, with one row for each answer")
    parser.add_argument(
        "--envelope",
        action="store_true",
        help="give the range of each confidence over all ways to settle its premises' conflicts",
    )
    parser.add_argument(
        "--stake",
        type=number_between(-1, 1),
        metavar="C",
        help="compare each envelope with this confidence: accept, defer or reject",
    )
    parser.add_argument(
        "--max-answers",
        type=_count,
        default=Settings().max_answers,
        metavar="N",
        help="stop a query at so many answers; 0 gives all (default: %(default)d)",
    )
    add_evidence_option(parser)
    add_verbose_option(parser)
    add_reasoning_options(parser)


def main(arguments: argparse.Namespace) -> int:
    envelope = arguments.envelope or arguments.stake is not None
    workspace, root, settings, faulty = load_base(arguments)
    settings = replace(settings, envelope=envelope, max_answers=arguments.max_answers)
    queries = queries_of(root, arguments.query)
    if not queries and not faulty:
        print_error("gkp: There is no query. Add one such as `query(flies(X)).`, or give --query.")
    reasoner = Reasoner(chain(root.statements(), observations_of(root, arguments.evidence)), settings)
    errors = EvaluationErrors(root)
    reports = ((errors.note(asked, _answer(reasoner, asked)), asked) for asked in queries)
    if arguments.json:
        _print_json(reports, root, arguments.stake)
    elif arguments.csv:
        print_csv([report for report, _ in reports], envelope, arguments.stake)
    else:
        layout = Layout(unicode_output(), envelope, arguments.stake, arguments.verbose)
        reasons = Reasons(workspace, root, reasoner)
        for number, (report, asked) in enumerate(reports):
            if number:
                print()
            print_lines(report_lines(report, root, asked.place, layout))
            if found_nothing(report):
                print_lines(reasons.lines(asked, report))
            sys.stdout.flush()
    return int(faulty or bool(errors.printed))


def _answer(reasoner: Reasoner, asked: Asked) -> Report:
    with spinner(f"Answering the query on line {asked.place.line}" if asked.place else "Answering") as poll:
        return reasoner.ask(asked.query, poll=poll, with_the_rest=asked.place is not None)


def _print_json(reports: Iterable[tuple[Report, Asked]], root: Root, stake: float | None) -> None:
    """Each query is printed as it is finished. After Ctrl-C between two, what stands is still JSON."""
    if sys.stdout.isatty():
        listed = []
        try:
            for report, asked in reports:
                listed.append(report_json(report, root, asked.place, stake))
        finally:
            print_json({"schema": SCHEMA, "queries": listed})
        return
    print(end=f'{{"schema": {SCHEMA}, "queries": [')
    try:
        for number, (report, asked) in enumerate(reports):
            print(end=", " if number else "")
            sys.stdout.writelines(report_text(report, root, asked.place, stake))
    finally:
        print("]}", flush=True)


def _count(text: str) -> int:
    if not text.isascii() or not text.isdigit():
        raise argparse.ArgumentTypeError(f"expected a whole number from 0, not {text!r}")
    return int(text)
