"""Options that several commands share."""

import argparse
import math
from collections.abc import Sequence
from typing import get_args

from anchovy import _validate
from anchovy.eggs import EggModel, EggVariance, StratumVariance
from anchovy.errors import InputError
from anchovy.readers import FileOptions
from anchovy.stats import Estimate


def positive_number(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"must be above 0; got {text}")
    return float(text)


def whole_number(text: str) -> int:
    if not 0 <= int(text) < 2**63 - 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 0 up; got {text}")
    return int(text)


def add_file_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading files (CSV, TSV or xlsx; up to 20 MB and 200,000 rows)"
    )
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADER",
        help="read NAME from your column HEADER; repeat a NAME to build it from several columns",
    )
    group.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,"
    )
    group.add_argument("--encoding", help="the code page of a text file, such as cp850")
    group.add_argument("--sheet", help="the worksheet, when several have the columns")


def file_columns(arguments: argparse.Namespace, names: Sequence[str]) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for mapping in arguments.column:
        name, _, header = (part.strip() for part in mapping.partition("="))
        if not header:
            raise InputError(f"--column takes NAME=HEADER, such as eggs=Count; got {mapping!r}")
        _validate.one_of("the NAME in --column NAME=HEADER", name, names)
        columns.setdefault(name, []).append(header)
    return columns


def file_options(arguments: argparse.Namespace, columns: dict[str, list[str]]) -> FileOptions:
    return FileOptions(columns, {}, arguments.decimal, arguments.encoding, arguments.sheet)


def add_egg_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("fitting the eggs").add_argument
    add("--model", choices=get_args(EggModel), default="nls", help="default: nls, as in the paper")
    add(
        "--variance",
        choices=get_args(EggVariance),
        default="model",
        help="default: model, as in the paper; cluster lets a station's counts be correlated",
    )
    add(
        "--stratum-variance",
        choices=get_args(StratumVariance),
        default="textbook",
        help="weight stratum 1's variance by u^2 (textbook, the default) or by u (printed)",
    )
    add("--min-age", type=float, default=0.0, metavar="DAYS", help="leave out younger eggs")
    add("--max-age", type=float, default=math.inf, metavar="DAYS", help="leave out eggs this old")
    add(
        "--spawning-hour",
        type=float,
        metavar="HOUR",
        help="for a file with day_class and tow_hour in place of age_days (default: 22)",
    )
    add("--z", type=float, metavar="PER_DAY", help="use this egg mortality, and fit only P0")
    add("--z-se", type=positive_number, metavar="PER_DAY", help="the standard error of --z")
    add("--replicates", type=int, default=1000, help="of the bootstrap (default: 1000)")


def supplied_z(arguments: argparse.Namespace) -> Estimate | None:
    if arguments.z is None:
        if arguments.z_se is not None:
            raise InputError("--z-se needs --z")
        return None
    _validate.non_negative("--z", arguments.z)
    if arguments.bayes and not (arguments.z > 0 and arguments.z_se):
        raise InputError("with --bayes, --z sets the prior of Z: it must be above 0, with a --z-se")
    return Estimate(arguments.z, (arguments.z_se or 0.0) ** 2)


def add_bayes_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("Bayesian fit and random numbers").add_argument
    add("--bayes", action="store_true", help="also fit the PyMC model (up to a minute or two)")
    add("--draws", type=int, default=2000, help="in each of four chains (default: 2000)")
    add("--seed", type=whole_number, default=0, help="fixes everything random (default: 0)")
