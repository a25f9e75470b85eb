"""Plan from Python.

    with Client() as client:
        result = client.plan("study.toml", time_limit=20)
    result.save("plan")

The names listed here are the public Python API. All other modules may change.
"""

from tieback.client.client import Client, SearchOptions
from tieback.client.job import Interrupted, Job, JobStatus
from tieback.client.results import PlanResult, StudyReport
from tieback.client.steiner import SteinerTree
from tieback.model.errors import (
    BadInputError,
    BusyError,
    CancelledError,
    DeniedError,
    ImpossibleError,
    NotFoundError,
    OutOfTimeError,
    Problem,
    TiebackError,
    UnreachableError,
)
from tieback.model.job import Progress
from tieback.model.plan import Verdict

__all__ = [
    "BadInputError",
    "BusyError",
    "CancelledError",
    "Client",
    "DeniedError",
    "ImpossibleError",
    "Interrupted",
    "Job",
    "JobStatus",
    "NotFoundError",
    "OutOfTimeError",
    "PlanResult",
    "Problem",
    "Progress",
    "SearchOptions",
    "SteinerTree",
    "StudyReport",
    "TiebackError",
    "UnreachableError",
    "Verdict",
]
