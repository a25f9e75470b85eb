"""Dates as people write them."""

from contextlib import suppress
from datetime import date, datetime

_FORMS = (
    *("%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y", "%d.%m.%Y"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%B %d, %Y"),
)


def date_of(text: str) -> date:
    """Raises ValueError with the rest of a sentence."""
    with suppress(ValueError):
        return datetime.fromisoformat(text).date()
    found = set()
    for form in _FORMS:
        with suppress(ValueError):
            found.add(datetime.strptime(text, form).date())
    if len(found) > 1:
        raise ValueError(f"'{text}', which may be {min(found)} or {max(found)}. Write it so.")
    if not found:
        raise ValueError(f"'{text[:40]}'. Write a day's number, or a date as 2027-01-31.")
    return found.pop()
