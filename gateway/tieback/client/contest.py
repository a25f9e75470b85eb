"""Makes a contest of saved plans, and of what their judge has typed."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from tieback.client.plan_format import ALTERNATIVES, SCENARIOS, SUMMARY
from tieback.client.reading.plan_folder import read_criteria
from tieback.model.errors import BadInputError
from tieback.model.ranking import Contest, Entrant, Statement, Threshold

Thresholds = Mapping[str, float | str]

_BEATS = re.compile(r"\s*>\s*|\s+beats\s+", re.IGNORECASE)


def contest_of(
    folders: Sequence[Path],
    weights: Mapping[str, float],
    indifference: Thresholds,
    preference: Thresholds,
    statements: Iterable[str],
) -> Contest:
    plans = [plan for folder in folders for plan in _plans_in(folder)]
    names = dict(zip(plans, _names(plans), strict=True))
    return Contest(
        plans=tuple(Entrant(names[plan], read_criteria(plan)) for plan in plans),
        weights={name: float(weight) for name, weight in weights.items()},
        indifference={name: _threshold(name, value) for name, value in indifference.items()},
        preference={name: _threshold(name, value) for name, value in preference.items()},
        statements=tuple(s for text in statements for s in _statements(text, names)),
    )


def _plans_in(folder: Path) -> list[Path]:
    """A folder with alternatives or scenarios in it stands for all of them."""
    bare = [] if (folder / SUMMARY).exists() else [folder]
    for parent in (folder / ALTERNATIVES, folder / SCENARIOS, *bare):
        if inner := [summary.parent for summary in parent.glob(f"*/{SUMMARY}")]:
            return sorted(inner, key=lambda path: (len(path.name), path.name))
    return [folder]


def _names(plans: Sequence[Path]) -> list[str]:
    """Each folder's own, unless another has that too."""
    short = [plan.resolve().name for plan in plans]
    times = Counter(short)
    return [
        name if times[name] == 1 else str(plan) for name, plan in zip(short, plans, strict=True)
    ]


def _threshold(criterion: str, value: float | str) -> Threshold:
    text = str(value).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        cause = f"The threshold of {criterion} is '{text}'. Give a number, or a share such as 2%."
        raise BadInputError(cause) from None
    return Threshold(fraction=number / 100) if text.endswith("%") else Threshold(amount=number)


def _statements(text: str, names: Mapping[Path, str]) -> list[Statement]:
    """From "plan 2 beats plan 4", or "2 > 4 > 1". A plan goes by its name or its path."""

    def name_of(word: str) -> str:
        if word in names.values():
            return word
        word = re.sub(r"(?i)^plan\s+", "", word)
        return next((n for p, n in names.items() if p.resolve() == Path(word).resolve()), word)

    words = [word.strip() for word in _BEATS.split(text)]
    if len(words) < 2 or not all(words):
        raise BadInputError(f"'{text}' is no statement. Write one as in \"2 beats 4\".")
    return [Statement(name_of(better), name_of(worse)) for better, worse in pairwise(words)]
