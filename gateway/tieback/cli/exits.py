"""Exit codes."""

from tieback.model import errors

OK = 0
FAULTS = 1
INTERRUPTED = 130
INTERNAL_ERROR = 70  # EX_SOFTWARE

_BY_ERROR: dict[type[errors.TiebackError], int] = {
    errors.BadInputError: 2,
    errors.NotFoundError: 2,
    errors.ImpossibleError: 3,
    errors.OutOfTimeError: 4,
    errors.UnreachableError: 5,
    errors.CancelledError: INTERRUPTED,
}


def exit_code(error: errors.TiebackError) -> int:
    return _BY_ERROR.get(type(error), INTERNAL_ERROR)
