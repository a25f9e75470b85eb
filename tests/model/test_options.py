import pytest

from tieback.model.errors import BadInputError
from tieback.model.options import SolveOptions


def test_a_repeatable_search_takes_one_replica():
    assert SolveOptions(iterations=10, replicas=1).replicas == 1
    with pytest.raises(BadInputError, match="repeatable"):
        SolveOptions(iterations=10, replicas=2)
