"""Collects all that is wrong with a study, so that its author hears of it at once."""

from collections import Counter

from tieback.model.errors import Problem, faulty_study
from tieback.model.wording import counted

_MOST_PER_KEY = 25


class Findings:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._problems: list[Problem] = []
        self._counts: Counter[str] = Counter()
        self._seen: set[str] = set()

    def problem(self, key: str, message: str) -> None:
        if message in self._seen:  # an area's attributes are read once for each candidate
            return
        self._seen.add(message)
        self._counts[key] += 1
        if self._counts[key] <= _MOST_PER_KEY:
            self._problems.append(Problem(key, message))

    def setting(self, key: str, cause: str) -> None:
        """A problem with a key of the study itself."""
        self.problem(key, f"{key} {cause}")

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def has(self, *keys: str) -> bool:
        """Whether any of these keys has a problem, which may be the cause of further ones."""
        return any(self._counts[key] for key in keys)

    def raise_if_any(self) -> None:
        more = [
            Problem(key, f"{key} has {counted(count - _MOST_PER_KEY, 'more problem')}.")
            for key, count in self._counts.items()
            if count > _MOST_PER_KEY
        ]
        if self._problems:
            raise faulty_study(self._problems + more)
