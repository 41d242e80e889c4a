"""Run as ``python book/course/homework``."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # Python put this folder on the path, but the package is found from its parent.
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    from homework.cli import main

    sys.exit(main())
