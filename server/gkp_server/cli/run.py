"""`gkp run`: answer the queries of a knowledge base."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace

from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.report import Report
from gkp_server.cli.inputs import Asked, load_root, queries_of, report_faults
from gkp_server.cli.nothing_found import Reasons, found_nothing
from gkp_server.cli.options import add_reasoning_options, add_verbose_option, number_between, settings_from
from gkp_server.cli.report_lines import Layout, report_lines
from gkp_server.cli.terminal import print_error, print_json, print_lines, spinner, unicode_output
from gkp_server.presentation.report_json import SCHEMA, report_json
from gkp_server.workspace.workspace import Workspace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="read as one base; - is standard input")
    parser.add_argument("--query", metavar="GOAL", help="ask this, instead of the files' queries")
    parser.add_argument("--json", action="store_true", help="print JSON, at full precision")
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
    settings = replace(settings_from(arguments), envelope=envelope)
    workspace = Workspace()
    root = load_root(arguments.files, workspace)
    faulty = report_faults(root)
    queries = queries_of(root, arguments.query)
    if not queries and not faulty:
        print_error("gkp: There is no query. Add one such as `query(flies(X)).`, or give --query.")
    reasoner = Reasoner(root.statements(), settings)
    reports = ((_answer(reasoner, asked), asked) for asked in queries)
    if arguments.json:
        listed = [report_json(report, root, asked.place, arguments.stake) for report, asked in reports]
        print_json({"schema": SCHEMA, "queries": listed})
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
    return int(faulty)


def _answer(reasoner: Reasoner, asked: Asked) -> Report:
    with spinner(f"Answering the query on line {asked.place.line}" if asked.place else "Answering") as poll:
        return reasoner.ask(asked.query, poll=poll)
