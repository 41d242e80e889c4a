"""A hash of the code that a stored result depends on."""

import ast
import hashlib
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]


def code_fingerprint(module: str, root: Path = _ROOT) -> str:
    """Hash a module and every module of this package that it imports, directly or not.

    Comments, docstrings and layout do not count, and every Python version gives the same hash.
    """
    outlines: dict[str, object] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = root.joinpath(*name.split(".")).with_suffix(".py")
        if name in outlines or not name.startswith("anchovy.") or not path.exists():
            continue
        tree = ast.parse(path.read_text(encoding="utf-8"))
        outlines[name] = _outline(tree)
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                waiting += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module:
                waiting += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return hashlib.sha256(ascii(sorted(outlines.items())).encode()).hexdigest()


def _outline(node: object) -> object:
    if isinstance(node, list):
        return [_outline(item) for item in node if not _is_inert(item)]
    if not isinstance(node, ast.AST):
        return node
    # Later Pythons add fields, which are empty for code that earlier ones can parse.
    fields = [(name, _outline(value)) for name, value in ast.iter_fields(node)]
    return type(node).__name__, [field for field in fields if field[1] not in (None, [])]


def _is_inert(node: object) -> bool:
    """A docstring, or the empty text that Python 3.12 leaves in a format specification."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    return isinstance(node, ast.Constant) and node.value == ""
