"""Run a chapter's cells as a student does, in this process, with some of its settings changed."""

import ast
import io
import re
import warnings
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass, field
from tempfile import TemporaryDirectory

import jupytext
import matplotlib as mpl
import matplotlib.pyplot as plt
from conftest import ROOT

from anchovy.errors import AnchovyWarning

NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b", re.IGNORECASE)
#: Each class's plan, by its number.
PLANS = dict(enumerate((ROOT / "book/course/plans.md").read_text("utf-8").split("\n## ")[1:], 1))


def cells_of(chapter):
    """The cells of the notebook with solutions."""
    cells = jupytext.read(ROOT / "book" / f"{chapter}.md").cells
    return [x for x in cells if "remove-cell" not in x.metadata.get("tags", [])]


def code_of(chapter):
    return [x.source for x in cells_of(chapter) if x.cell_type == "code"]


def cell_with(chapter, words):
    """The one code cell that has the ``words``."""
    (source,) = (x for x in code_of(chapter) if words in x)
    return source


def assigned(statement):
    """The names that a statement at the top of a cell gives a value to."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return set()
    names = [x for x in ast.walk(statement) if isinstance(x, ast.Name)]
    return {x.id for x in names if isinstance(x.ctx, ast.Store)}


@dataclass
class Notebook:
    """``names`` are the variables. ``shown`` is what each cell displayed, and ``warned`` what the
    package said. Any other warning is an error."""

    settings: dict = field(default_factory=dict)
    names: dict = field(default_factory=dict)
    shown: list = field(default_factory=list)
    warned: list = field(default_factory=list)

    def __getitem__(self, expression):
        return eval(expression, self.names)

    def run(self, source):
        """Run one cell, and return what it displays."""
        self.names.setdefault("display", display)
        with (
            TemporaryDirectory() as folder,
            chdir(folder),
            redirect_stdout(io.StringIO()) as output,
            warnings.catch_warnings(record=True) as said,
        ):
            warnings.simplefilter("error")
            warnings.simplefilter("always", AnchovyWarning)
            warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
            statements = ast.parse(source).body
            for statement in statements:
                if statement is statements[-1] and isinstance(statement, ast.Expr):
                    display(self[ast.unparse(statement)])
                else:
                    exec(compile(ast.Module([statement], []), "<cell>", "exec"), self.names)
                for name in assigned(statement) & self.settings.keys():
                    self.names[name] = self.settings[name]
        plt.close("all")
        self.warned += [str(x.message) for x in said]
        self.shown.append(output.getvalue())
        assert not NOT_A_NUMBER.search(self.shown[-1]), self.shown[-1]
        return self.shown[-1]


def display(*values):
    for value in values:
        if value is not None:
            print(getattr(value, "_repr_markdown_", value.__str__)())


def entries(notebook, label):
    """The entries beside ``label``, in the one table that has it."""
    shown = "\n".join(notebook.shown)
    (line,) = re.findall(rf"^\| {re.escape(label)} \|(.*)", shown, re.MULTILINE)
    return [x.strip() for x in line.split("|")[:-1]]


def run_chapter(chapter, **settings):
    """Run every cell, solutions too. Each of the ``settings`` must be named just once."""
    sources = code_of(chapter)
    statements = [x for source in sources for x in ast.parse(source).body]
    for name in settings:
        count = sum(name in assigned(x) for x in statements)
        assert count == 1, f"{chapter} gives {name} a value {count} times"
    notebook = Notebook(settings)
    mpl.use("agg")
    with mpl.rc_context():
        for source in sources:
            notebook.run(source)
    return notebook
