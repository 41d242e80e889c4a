"""The two commands."""

import argparse
import io
import sys
from pathlib import Path
from typing import NoReturn

from homework.files import ARCHIVES, kind
from homework.key import read_key
from homework.mark import mark
from homework.roster import Roster, read_roster
from homework.table import write_marks
from homework.write import write

MOST_STUDENTS = 1000


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Stop with one line, and no usage."""
        self.exit(2, f"homework: error: {message}\n")


def _write(args: argparse.Namespace) -> str:
    if args.roster:
        roster = read_roster(args.roster, args.column or ())
    elif args.column:
        raise ValueError("--column needs --roster")
    elif 1 <= args.students <= MOST_STUDENTS:
        roster = Roster({f"student{i:02d}": [] for i in range(1, args.students + 1)})
    else:
        raise ValueError(f"--students must be from 1 to {MOST_STUDENTS}")
    count = write(args.folder, roster.students, args.seed)
    return "".join(f"{note}\n" for note in roster.notes) + (
        f"Wrote {count} notebooks in {args.folder / 'handout'}. "
        f"Keep {args.folder / 'key.csv'} and the seed to yourself."
    )


def _mark(args: argparse.Namespace) -> str:
    key = read_key(args.key)
    classes = {number for _, number in key}
    if unknown := set(args.classes or []) - classes:
        raise ValueError(f"the key has no class {min(unknown)}; it has {sorted(classes)}")
    if args.folder.is_file() and (what := kind(args.folder)) in ARCHIVES:
        raise ValueError(f"{args.folder} is {what}; unpack it, and give the folder")
    if not args.folder.is_dir():
        raise ValueError(f"{args.folder} is not a folder")
    if args.out.exists():
        raise ValueError(f"{args.out} exists already; choose a new name")
    rows = mark(key, args.folder, args.classes or classes)
    write_marks(args.out, rows, max(max(answers) for answers in key.values()))
    missing, unmarked = sum(not x.file for x in rows), sum(not x.marks for x in rows)
    marked = [(x.student, x.number) for x in rows if x.file and x.marks]
    return (
        f"Wrote {args.out}. Files marked: {len(marked)}. Repeats among them: "
        f"{len(marked) - len(set(marked))}. Not marked: {unmarked}. Hand-ins missing: {missing}."
    )


def main(argv: list[str] | None = None) -> int:
    """Run ``write`` or ``mark``."""
    parser = _Parser(prog="homework", description="Homework with each student's own numbers.")
    commands = parser.add_subparsers(dest="command", required=True)

    writing = commands.add_parser("write", help="write the notebooks and a key")
    writing.add_argument("folder", type=Path, help="where to put handout/ and key.csv")
    who = writing.add_mutually_exclusive_group(required=True)
    who.add_argument("--students", type=int, metavar="N", help="the size of the class")
    who.add_argument(
        "--roster", type=Path, metavar="FILE", help="a name on each line, or a platform's CSV"
    )
    writing.add_argument(
        "--column",
        action="append",
        metavar="HEADING",
        help="the roster's column that identifies a student; repeat it to join columns",
    )
    writing.add_argument("--seed", type=int, required=True, help="a long, secret whole number")
    writing.set_defaults(run=_write)

    marking = commands.add_parser("mark", help="mark a folder of answers into one CSV")
    marking.add_argument("key", type=Path, help="the key.csv from `write`")
    marking.add_argument("folder", type=Path, help="notebooks, scripts or text files, at any depth")
    marking.add_argument("--out", type=Path, default=Path("marks.csv"), help="default: marks.csv")
    marking.add_argument(
        "--classes", type=int, nargs="+", metavar="N", help="the classes that are due; default: all"
    )
    marking.set_defaults(run=_mark)

    args = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal may lack a name's letters.
    try:
        print(args.run(args))
    except OSError as error:
        parser.error(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except ValueError as error:
        parser.error(str(error))
    return 0
