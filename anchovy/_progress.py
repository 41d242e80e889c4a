"""Whether anyone is watching long work."""

import os
import sys


def show_progress() -> bool:
    """True on a terminal and in a notebook. ``ANCHOVY_PROGRESS=0`` turns it off, and 1 on."""
    if setting := os.environ.get("ANCHOVY_PROGRESS"):
        return setting != "0"
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
