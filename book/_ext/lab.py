"""Copy the built notebooks to ``notebooks/``, and open them there. Edited copies are kept."""

import shutil
import subprocess
import sys
from pathlib import Path

root = Path(__file__).resolve().parents[2]
built, copies = sorted(root.glob("_build/html/notebooks/*.ipynb")), root / "notebooks"
if not built:
    sys.exit("Build the book first: see book/running.md")
copies.mkdir(exist_ok=True)
for notebook in built:
    if not (copies / notebook.name).exists():
        shutil.copy(notebook, copies)
sys.exit(subprocess.call([sys.executable, "-m", "jupyterlab", str(copies), *sys.argv[1:]]))
