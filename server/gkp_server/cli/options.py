"""The options that can change an answer, shared by the subcommands that reason."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from pathlib import Path

from gkp_reasoner.settings import Model, Settings
from gkp_server.cli.inputs import InputError, unreadable
from gkp_server.limits import MAX_SECONDS
from gkp_server.workspace.files import Unreadable


def add_reasoning_options(parser: argparse.ArgumentParser) -> None:
    defaults = Settings()
    group = parser.add_argument_group("reasoning")
    group.add_argument(
        "--seconds",
        type=number_between(0.001, MAX_SECONDS),
        default=defaults.seconds,
        metavar="N",
        help="the time limit of each query (default: %(default)g)",
    )
    group.add_argument(
        "--model",
        choices=[model.value for model in Model],
        default=defaults.model.value,
        help="use one model, instead of choosing for each answer (default: %(default)s)",
    )
    group.add_argument(
        "--no-pairing", dest="pairing", action="store_false", help="do not pair reference-class exceptions"
    )
    group.add_argument(
        "--exception-limit",
        type=number_between(0, 1),
        default=defaults.exception_limit,
        metavar="C",
        help="the confidence at which an exception blocks a proof, in compat and in the proof fallback"
        " (default: %(default)g)",
    )
    group.add_argument(
        "--taxonomy", metavar="FILE", help="the classes of tax(...), instead of WordNet's nouns"
    )


def add_verbose_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--verbose", action="store_true", help="name each answer's calculation and flags")


def settings_from(arguments: argparse.Namespace) -> Settings:
    taxonomy = None
    if arguments.taxonomy is not None:
        from gkp_server.workspace.taxonomies import read_taxonomy

        try:
            taxonomy = read_taxonomy(Path(arguments.taxonomy).absolute())
        except Unreadable as failure:
            raise InputError(unreadable(arguments.taxonomy, failure)) from None
    return Settings(
        model=Model(arguments.model),
        seconds=arguments.seconds,
        pairing=arguments.pairing,
        exception_limit=arguments.exception_limit,
        taxonomy=taxonomy,
    )


def number_between(low: float, high: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not low <= number <= high:
            raise argparse.ArgumentTypeError(f"expected a number from {low:,} to {high:,}, not {text!r}")
        return number

    return read
