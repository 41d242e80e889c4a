"""Keep old numbers off the site.

The execution cache looks only at a page's own cells. Naming its folder after a hash of the package,
the data and the installed versions makes any change to those run every page again.
"""

import hashlib
import shutil
from importlib.metadata import distributions
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

import anchovy
from anchovy.papers import data_path


def inputs_hash() -> str:
    digest = hashlib.sha256()
    for folder in (Path(anchovy.__file__).parent, data_path()):
        for path in sorted(folder.rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.relative_to(folder).as_posix().encode())
                digest.update(hashlib.sha256(path.read_bytes()).digest())
    versions = sorted({f"{package.name} {package.version}" for package in distributions()})
    digest.update(str(versions).encode())
    return digest.hexdigest()[:16]


def _choose_cache(app: Sphinx, config: Config) -> None:
    current = Path(app.outdir).parent / "execution_cache" / inputs_hash()
    for folder in current.parent.glob("*"):
        if folder != current:
            shutil.rmtree(folder)
    current.parent.mkdir(parents=True, exist_ok=True)
    # Sphinx reads every page again when this setting changes.
    config.nb_execution_cache_path = str(current)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _choose_cache)
