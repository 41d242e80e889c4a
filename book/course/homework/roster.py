"""Students' names."""

import re
import unicodedata
from pathlib import Path


def folded(name: str) -> str:
    """A name without its case, spaces or punctuation, for matching and for file names."""
    return "-".join(re.findall(r"\w+", unicodedata.normalize("NFKC", name).casefold()))


def read_roster(path: Path) -> list[str]:
    """The names in a file that has one on each line."""
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except UnicodeDecodeError:
        raise ValueError(f"save {path} as UTF-8 text") from None
    names: dict[str, str] = {}
    for name in filter(None, (" ".join(line.split()) for line in lines)):
        if not (name[0].isalnum() and name.isprintable()) or set(name) & set('"#\\;'):
            raise ValueError(f'{name!r} must start with a letter or digit, and have no " # \\ or ;')
        if len(name) > 60:
            raise ValueError(f"{name!r} is longer than 60 characters")
        if folded(name) in names:
            raise ValueError(f"{path} has {name!r} twice, apart from case and punctuation")
        names[folded(name)] = name
    if not names:
        raise ValueError(f"{path} has no names")
    return list(names.values())
