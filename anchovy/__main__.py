"""``python -m anchovy``."""

from anchovy.cli import main

raise SystemExit(main())
