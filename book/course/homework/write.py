"""Write the notebooks and their key."""

from pathlib import Path

from homework.classes import CLASSES, sheet_for
from homework.key import write_key
from homework.names import file_stems
from homework.notebook import notebook_text


def write(folder: Path, students: dict[str, list[str]], seed: int) -> int:
    """Fill ``folder/handout``, put ``key.csv`` beside it, and count the notebooks."""
    handout, key = folder / "handout", folder / "key.csv"
    for path in (handout, key):
        if path.exists():
            raise ValueError(f"{path} exists already; choose a new folder")
    sheets = {(name, n): sheet_for(name, n, seed) for n in CLASSES for name in students}
    handout.mkdir(parents=True)
    write_key(key, sheets, students)
    stems = file_stems(students)
    for (name, n), sheet in sheets.items():
        path = handout / f"class{n:02d}" / f"class{n:02d}_{stems[name]}.ipynb"
        path.parent.mkdir(exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(notebook_text(sheet, name, n))
    return len(sheets)
