"""One number as a student types or pastes it. Nothing is evaluated."""

import ast
import math
import re
import warnings

LONGEST = 500
FORMULA = "a formula or a variable, not a typed number"
SIGNS = str.maketrans("−–⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "---+0123456789")
NUMBER = r"(?>[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?)"
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([,_ ][0-9]{3})+(\.[0-9]*)?")
POWER = re.compile(r" ?[×x*·] ?10(?: ?(?:\^|\*\*) ?([+−-]?[0-9]+)|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))$")
# What is printed around one number. The group is the number, perhaps still wrapped.
WRAPPERS = [
    r"(?:np\.|numpy\.)?(?:float|u?int|(?:long)?double|array|Decimal)[0-9]*"
    r"\((.*?)(?:, ?dtype=[\w.']+)?\)",
    r"\w*Estimate\(value=([^,]*), variance=.*\)",
    r"\[(.*)\]",
    r"\((.*?),?\)",
    r"['\"](.*)['\"]",
    r"(?:[0-9]|[^\W\d]\w*) {3,}(.*)",  # a pandas Series, with its label
    r"Out ?\[[0-9]+\]:(.*)",
]


def _unwrapped(text: str) -> str:
    while match := next(filter(None, (re.fullmatch(x, text) for x in WRAPPERS)), None):
        text = match[1].strip()
    return " ".join(text.split())


def number(text: str) -> float | None:
    """The finite number that the text shows, if it shows just one."""
    if len(text) > LONGEST:
        return None
    text, exponent = _unwrapped(text), ""
    if power := POWER.search(text):
        text, exponent = text[: power.start()], f"e{(power[1] or power[2]).translate(SIGNS)}"
    text = re.sub("[−–]", "-", text)
    if GROUPED.fullmatch(text):
        text = re.sub("[,_ ]", "", text)
    text += exponent
    return float(text) if re.fullmatch(NUMBER, text) and math.isfinite(float(text)) else None


def _is_python(text: str) -> bool:
    with warnings.catch_warnings(action="ignore"):
        try:
            ast.parse(text, mode="eval")
        except (SyntaxError, ValueError, MemoryError, RecursionError):
            return False
    return True


def why_no_number(text: str) -> str:
    """What the text is instead of a number."""
    text = re.sub("[−–]", "-", _unwrapped(text[:LONGEST]))
    causes = {
        r"(?i)q[0-9]+\b( ?:| ?==|[.)] |,.*=| \w).*": "not written as name = number",
        rf"(?i)[+-]?(np\.)?(nan|inf)|{NUMBER}": "not a finite number",
        r"[+-]?[0-9.,]+ ?(%|per ?cent)": "a percentage, not a plain number",
        r"[+-]?[0-9.]+,[0-9]+([eE][+-]?[0-9]+)?": "has a decimal comma",
        rf"[~≈] ?{NUMBER}": "has a sign for “about” before the number",
        rf"{NUMBER}((, ?| | or | ?± ?){NUMBER})+": "more than one number",
        rf"{NUMBER}(,[0-9.]+)* ?[^\W\d].*": "has a unit or words after the number",
    }
    for pattern, cause in causes.items():
        if re.fullmatch(pattern, text):
            return cause
    return FORMULA if _is_python(text) else "not a typed number"
