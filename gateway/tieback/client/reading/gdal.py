"""GDAL's failures, in a user's words."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from tieback.client.reading.text import UnreadableError


@contextmanager
def gdal_errors() -> Iterator[list[warnings.WarningMessage]]:
    """Yields the list to which its warnings go."""
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield caught
    except (UnicodeError, LookupError):
        raise UnreadableError(
            'its text is not in the encoding that it claims. Give the layer an encoding = "...".'
        ) from None
    except (DataSourceError, DataLayerError, ValueError) as error:
        cause = str(error).split("; It might help")[0].strip().rstrip(".")
        if "SQL" in cause or "query" in cause:
            raise UnreadableError(
                f"its `where` fails ({cause}). Check the column names and quotes."
            ) from None
        raise UnreadableError(
            f"it is damaged, or no GIS file ({cause}). Export it again."
        ) from None
