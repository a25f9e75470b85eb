"""Seeds for tests on random cases. `make test` tries some, and `make test-slow` the others."""

import pytest


def partly_slow(seeds, quick_every):
    """Returns the seeds as parameters, of which all but one in `quick_every` are marked slow."""
    return [
        pytest.param(seed, marks=[pytest.mark.slow] if place % quick_every else [])
        for place, seed in enumerate(seeds)
    ]
