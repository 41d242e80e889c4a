"""Compare students' names and IDs, and find them in the names of files."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from functools import cache

# A long ID, as a spreadsheet saves it.
ROUNDED_ID = re.compile(r"\d([.,]\d+)?E\+\d+")
# These letters have no separate accent to remove.
PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe"})


@cache
def folded(name: str) -> str:
    """A name without its case, spaces or punctuation. Accents and vowel signs stay."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    kept = (x if x == "_" or unicodedata.category(x)[0] in "LMN" else " " for x in letters)
    return "-".join("".join(kept).split())


def _words(name: str) -> list[str]:
    """A name's words without accents. The vowel signs of Indian scripts are not accents."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", folded(name)))
    return re.findall("[^-_]+", plain.translate(PLAIN))


def file_stems(students: Collection[str]) -> dict[str, str]:
    """Each student's part of a file name. It has combining marks only to tell two names apart."""

    def short(name: str) -> str:
        return "-".join(re.findall(r"\w+", folded(name)))

    stems: dict[str, str] = {}
    for name in sorted(students, key=lambda x: short(x) != folded(x)):
        stems[folded(name) if short(name) in stems else short(name)] = name
    return {name: stem for stem, name in stems.items()}


class Names:
    """The students of a key, each with the other names that the roster gave."""

    def __init__(self, students: Mapping[str, Collection[str]]) -> None:
        self._exact = {folded(x): x for x in students}
        self._loose: dict[str, list[str]] = defaultdict(list)
        self._in_paths: dict[str, set[str]] = defaultdict(set)
        for student, others in students.items():
            self._loose["".join(_words(student)).lstrip("0")].append(student)
            for words in map(_words, [student, *others]):
                for i in range(len(words)):  # The family name may come first or last.
                    self._in_paths["".join(words[i:] + words[:i])].add(student)

    def match(self, name: str) -> tuple[str, str]:
        """The student who is meant, or nothing, and a note unless the match is plain."""
        if student := self._exact.get(folded(name)):
            return student, ""
        found = self._loose.get("".join(_words(name)).lstrip("0"), [])
        if len(found) == 1:
            differs = "leading zeros" if folded(name).isdigit() else "accents or spaces"
            return found[0], f"the file says {name}, matched apart from {differs}"
        if found:
            return "", f"{name} could be {' or '.join(found)}"
        near = get_close_matches(folded(name), self._exact, 1, 0.75)
        hint = f" (the nearest is {self._exact[near[0]]})" if near else ""
        return "", f"the student is not in the key{hint}"

    def in_path(self, path: str, owner: str = "") -> set[str]:
        """The students whom a path names, other than by a name that could be the owner's."""
        words = _words(path)
        found = {
            (i, j): self._in_paths[run]
            for i in range(len(words))
            for j in range(i + 1, min(i + 12, len(words)) + 1)
            # A short number is more likely a week or an attempt than an ID.
            if (run := "".join(words[i:j])) in self._in_paths and (len(run) > 2 or run.isalpha())
        }
        return {
            student
            for (i, j), students in found.items()
            # "Ann" within "Ann Lee" names nobody else.
            if owner not in students
            and not any(a <= i and j <= b and b - a > j - i for a, b in found)
            for student in students
        }
