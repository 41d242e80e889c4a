"""Keep old numbers off the site.

The execution cache looks only at a page's own cells. So each page is stored with a hash of every
part of the package and the data that it read, and is dropped when one of those changes. The cache's
folder is named for the installed versions.
"""

import hashlib
import shutil
import sys
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path

from jupyter_cache import get_cache
from sphinx.application import Sphinx
from sphinx.config import Config

import anchovy
from anchovy.papers import data_path

_PACKAGE, _DATA = Path(anchovy.__file__).resolve().parent, data_path().resolve()


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _part(path: Path) -> str | None:
    """A file of the package, or a whole folder of the data, because a page may list its files."""
    if path.is_relative_to(_DATA):
        return "/".join(["data", *path.relative_to(_DATA).parts[:1]])
    if path.is_relative_to(_PACKAGE) and "__pycache__" not in path.parts:
        return f"anchovy/{path.relative_to(_PACKAGE).as_posix()}"
    return None


def part_hashes() -> dict[str, str]:
    """A hash of each part, and of them all under the name ``everything``."""
    files: dict[str, list[tuple[str, str]]] = {}
    for folder in (_PACKAGE, _DATA):
        for path in sorted(folder.rglob("*")):
            if path.is_file() and (part := _part(path)):
                content = hashlib.sha256(path.read_bytes()).hexdigest()
                files.setdefault(part, []).append((path.relative_to(folder).as_posix(), content))
    hashes = {part: _digest(contents) for part, contents in files.items()}
    return hashes | {"everything": _digest(hashes)}


def inputs(paths: Iterable[str] | None, hashes: dict[str, str]) -> dict[str, str | None]:
    """The hashes to store with a page that read these paths. ``None`` means any path at all.

    A part that the page looked for and did not find has no hash.
    """
    read = {Path(path).resolve() for path in paths or ()}
    listed = _DATA in read or any(x.is_relative_to(_PACKAGE) and x.is_dir() for x in read)
    if paths is None or listed:
        return {"everything": hashes["everything"]}
    return {part: hashes.get(part) for part in map(_part, read) if part}


def is_current(read: dict[str, str | None] | None, hashes: dict[str, str]) -> bool:
    return read is not None and all(hashes.get(part) == read[part] for part in read)


def _drop_old_pages(app: Sphinx, config: Config) -> None:
    versions = sorted({f"{package.name} {package.version}" for package in distributions()})
    current = Path(app.outdir).parent / "execution_cache" / _digest([sys.version, versions])
    for folder in current.parent.glob("*"):
        if folder != current:
            shutil.rmtree(folder)
    current.parent.mkdir(parents=True, exist_ok=True)
    # Sphinx reads every page again when either setting changes. Only dropped pages run again.
    config.nb_execution_cache_path = str(current)
    config.part_hashes = part_hashes()
    # The site must be rewritten too, even if a PDF or a broken-off build has done the reading.
    config.site_hash = _digest([current.name, config.part_hashes])

    cache = get_cache(current)
    for record in cache.list_cache_records():
        if not is_current(record.data.get("inputs"), config.part_hashes):
            cache.remove_cache(record.pk)


def setup(app: Sphinx) -> None:
    app.add_config_value("part_hashes", {}, "env")
    app.add_config_value("site_hash", "", "html")
    app.connect("config-inited", _drop_old_pages)
