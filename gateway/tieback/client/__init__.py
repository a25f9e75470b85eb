"""Plan from Python.

    with Client() as client:
        result = client.plan("study.toml", time_limit=20)
    result.save("plan")

The names listed here are the public Python API. All other modules may change.
"""

from tieback.client.client import Client, SearchOptions
from tieback.client.grid import GridResult
from tieback.client.job import Interrupted, Job, JobStatus
from tieback.client.results import PlanResult, ScenarioRun, StudyReport, SweepResult
from tieback.client.rigs import CampaignTerms, RigsResult
from tieback.client.steiner import SteinerTree
from tieback.client.weak_points import WeakPointsResult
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
from tieback.model.ranking import Ranking

__all__ = [
    "BadInputError",
    "BusyError",
    "CampaignTerms",
    "CancelledError",
    "Client",
    "DeniedError",
    "GridResult",
    "ImpossibleError",
    "Interrupted",
    "Job",
    "JobStatus",
    "NotFoundError",
    "OutOfTimeError",
    "PlanResult",
    "Problem",
    "Progress",
    "Ranking",
    "RigsResult",
    "ScenarioRun",
    "SearchOptions",
    "SteinerTree",
    "StudyReport",
    "SweepResult",
    "TiebackError",
    "UnreachableError",
    "Verdict",
    "WeakPointsResult",
]
