"""`gkp run`: answer the queries of a knowledge base."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace

from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.report import Report
from gkp_server.cli.csv_output import print_csv
from gkp_server.cli.inputs import Asked, EvaluationErrors, queries_of
from gkp_server.cli.nothing_found import Reasons, found_nothing
from gkp_server.cli.options import add_reasoning_options, add_verbose_option, load_base, number_between
from gkp_server.cli.report_lines import Layout, report_lines
from gkp_server.cli.terminal import print_error, print_json, print_lines, spinner, unicode_output
from gkp_server.presentation.report_json import SCHEMA, report_json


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
    add_verbose_option(parser)
    add_reasoning_options(parser)


def main(arguments: argparse.Namespace) -> int:
    envelope = arguments.envelope or arguments.stake is not None
    workspace, root, settings, faulty = load_base(arguments)
    settings = replace(settings, envelope=envelope)
    queries = queries_of(root, arguments.query)
    if not queries and not faulty:
        print_error("gkp: There is no query. Add one such as `query(flies(X)).`, or give --query.")
    reasoner = Reasoner(root.statements(), settings)
    errors = EvaluationErrors(root)
    reports = ((errors.note(asked, _answer(reasoner, asked)), asked) for asked in queries)
    if arguments.json:
        listed = [report_json(report, root, asked.place, arguments.stake) for report, asked in reports]
        print_json({"schema": SCHEMA, "queries": listed})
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
