"""A drilling campaign as the client is given it, and its schedule as the client returns it."""

from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TypedDict

import numpy as np

from tieback.client.reading.campaign import CampaignReader
from tieback.client.reading.study_file import read_study
from tieback.client.writing.rigs_folder import save_schedule
from tieback.model.campaign_rules import check_campaign, faulty_campaign
from tieback.model.errors import BadInputError, faulty_study
from tieback.model.rigs import Campaign, Objective
from tieback.model.rigs_outcome import RigsOutcome
from tieback.model.study import LayerRole, Study

StrPath = str | PathLike[str]


class CampaignTerms(TypedDict, total=False):
    """They mean what the flags of `tieback rigs` do."""

    wells: StrPath
    plan: StrPath
    distances: StrPath
    roads: StrPath
    depth: float
    crs: str
    km: bool
    decimal: str
    flat_fee: float
    flat_distance: float
    budget: float
    max_utilisation: float
    overrun: int
    start_date: date


@dataclass(frozen=True)
class RigsResult(RigsOutcome):
    """No schedule is better than `bound`, which is in the objective's terms."""

    @property
    def cost(self) -> float:
        return self.schedule.totals.cost

    @property
    def distance(self) -> float:
        return self.schedule.totals.distance

    def save(self, folder: StrPath) -> None:
        """Writes its table, summary and report: all of them, or none."""
        save_schedule(Path(folder), self)


def campaign_of(rigs: Path, horizon: float, objective: Objective, terms: CampaignTerms) -> Campaign:
    if ("wells" in terms) == ("plan" in terms):
        raise BadInputError("Give either wells or a plan.")
    if "flat_distance" in terms and "flat_fee" not in terms:
        raise BadInputError("A flat distance needs its flat fee. Give one, even if it is 0.")
    if not 0 <= (overruns := terms.get("overrun", 0)) < 2**31:
        raise BadInputError(f"overrun is {overruns}. Give a number of wells, from 0.")
    reader, start = CampaignReader(terms.get("decimal")), terms.get("start_date") or date.today()
    fleet, rigs_crs = reader.rigs(rigs, needs_prices=objective is not Objective.DISTANCE)
    depth, earns = terms.get("depth"), objective is Objective.PROFIT
    if "plan" in terms:
        wells, wells_crs = reader.planned_wells(Path(terms["plan"]), depth, needs_revenue=earns)
    else:
        wells, wells_crs = reader.wells(Path(terms["wells"]), start, depth, needs_revenue=earns)
    distances = np.zeros(0)
    if "distances" in terms and not reader.problems:
        ids = [rig.id for rig in fleet], [well.id for well in wells]
        distances = reader.distances(Path(terms["distances"]), *ids)
    if reader.problems:
        raise faulty_campaign(reader.problems)
    if overruns and not any(well.overrun_days for well in wells):
        reader.warnings.append("No well has overrun_days, so the overrun changes nothing.")
    campaign = Campaign(
        fleet,
        wells,
        horizon,
        objective,
        distances,
        _roads_of(Path(terms["roads"])) if "roads" in terms else None,
        rigs_crs or terms.get("crs", ""),
        wells_crs or terms.get("crs", ""),
        terms.get("km", False),
        terms.get("flat_fee", 0.0),
        terms.get("flat_distance", 0.0),
        terms.get("budget"),
        terms.get("max_utilisation"),
        overruns,
        start.isoformat(),
        tuple(reader.warnings),
    )
    check_campaign(campaign)
    return campaign


def _roads_of(path: Path) -> Study:
    study, problems = read_study(path, {}, lambda _: None)
    if problems:
        raise faulty_study(problems)
    roads = tuple(layer for layer in study.layers if layer.role is LayerRole.ROADS)
    return Study(name=study.name, crs=study.crs, layers=roads)
