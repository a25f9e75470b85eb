"""Numbers as people write them: with a decimal point or comma, thousands marks, or as angles."""

import re
from collections.abc import Iterable

from tieback.client.reading.table import Exact

_SIGNS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", **dict.fromkeys("\u00a0\u202f\u2009", " ")}
)
_CURRENCY = re.compile(r"^([+-]?)[$€£]\s*|\s*[$€£]$")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?P<group>[{other} '])(?:\d{{2,3}}(?P=group))*\d{{3}}|\d*)"
        rf"(?:[{mark}]\d*)?(?<=[\d{mark}])(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?)\s*{_PART}\s*(?:[°º˚d:\s-]\s*(?:{_PART}\s*(?:['\u2032m:\s-]\s*"
    rf"(?:{_PART}\s*(?:''|[\"\u2033\u201d])?)?)?)?)?\s*([NSEW]?)",
    re.IGNORECASE,
)


class AmbiguousError(ValueError):
    def __init__(self, text: str) -> None:
        mark = "," if "," in text else "."
        super().__init__(
            f"'{text}', which may be {text.replace(mark, '')} or {text.replace(mark, '.')}. "
            'Give the layer decimal = "." or decimal = ",".'
        )


def readings(text: str) -> dict[str, str]:
    """For each decimal mark under which a text is a number: that number, written plainly."""
    if isinstance(text, Exact) or (text.isascii() and text.isdecimal()):
        return {".": text, ",": text}
    text = _CURRENCY.sub(lambda match: match[1] or "", text.translate(_SIGNS))
    found = {}
    for mark, form in _FORMS.items():
        if (match := form.fullmatch(text)) and any(map(str.isdigit, text)):
            found[mark] = text.replace(match["group"] or " ", "").replace(mark, ".")
    return found


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that these numbers show, unless they show none or both."""
    marks = {next(iter(found)) for found in map(readings, set(texts)) if len(found) == 1}
    return marks.pop() if len(marks) == 1 else None


def plain_number(text: str, mark: str | None) -> str:
    """A text that is no number comes back as it is. Raises AmbiguousError."""
    found = readings(text)
    if len(set(found.values())) < 2:
        return next(iter(found.values()), text)
    if mark is None:
        raise AmbiguousError(text)
    return found[mark]


def angle(text: str) -> tuple[float, str] | None:
    """Degrees, and "x" or "y" if a hemisphere says which they are. None if it is no angle."""
    match = _ANGLE.fullmatch(text.translate(_SIGNS))
    if not match or (match[1] and match[5]):
        return None
    side = (match[1] or match[5]).upper()
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:4] if part]
    if (
        parts[0] > 360
        or max(parts[1:], default=0) > 60
        or not all(p.is_integer() for p in parts[:-1])
    ):
        return None
    degrees = sum(part / 60**n for n, part in enumerate(parts))
    axis = {"N": "y", "S": "y", "E": "x", "W": "x"}.get(side, "")
    return -degrees if side in ("-", "S", "W") else degrees, axis
