"""Recompute the papers' printed numbers, and give each a verdict."""

import argparse
import json
import textwrap
from collections import Counter
from dataclasses import asdict
from itertools import groupby

from anchovy.cli import _options
from anchovy.formatting import like_printed
from anchovy.papers import PAPERS, LedgerRow, Verdict, reproduce


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paper", choices=PAPERS, help="one paper only (default: all four)")
    _options.add_json_option(parser)


def run(arguments: argparse.Namespace) -> str:
    rows = reproduce(arguments.paper)
    if arguments.json:
        return json.dumps([asdict(row) for row in rows], indent=2, allow_nan=False)
    return "\n\n".join(
        _report(paper, list(group)) for paper, group in groupby(rows, lambda row: row.paper)
    )


def _report(paper: str, rows: list[LedgerRow]) -> str:
    layout = "{:<12} {:>15} {:>15}  {:<23}  {}".format
    lines = [PAPERS[paper], layout("item", "printed", "computed", "verdict", "quantity")]
    for row in rows:
        computed = "-" if row.computed is None else like_printed(row.printed, row.computed)
        quantity = f"{row.quantity} ({row.unit})" if row.unit else row.quantity
        lines.append(layout(row.item, like_printed(row.printed), computed, row.verdict, quantity))
        if row.verdict is Verdict.DIFFERS:
            lines.append(textwrap.indent(textwrap.fill(row.note, 86), " " * 13))
    counts = Counter(row.verdict for row in rows)
    lines.append(
        ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    )
    return "\n".join(lines)
