"""Reads the earlier plans that a study takes as built."""

from pathlib import Path

from tieback.client.reading.plan_folder import read_result
from tieback.client.reading.settings import Settings
from tieback.model.errors import BadInputError
from tieback.model.job import Result
from tieback.model.study import Phase, PhaseCorridor, PhaseSite


def read_phases(settings: Settings, folder: Path) -> tuple[Phase, ...]:
    given, phases = settings.values.get("built", []), []
    for source in given if isinstance(given, list) else [given]:
        if not isinstance(source, str | Path):
            settings.problem("built", f"holds {source!r}. Give a plan's folder in quotes.")
            continue
        try:
            phases.append(_phase(str(source), read_result(folder / str(source).replace("\\", "/"))))
        except BadInputError as error:
            settings.problem("built", f"cannot be read. {error.message}")
    return tuple(phases)


def _phase(source: str, result: Result) -> Phase:
    plan = result.plan
    return Phase(
        source,
        result.crs,
        wells=tuple(PhaseSite(w.id, w.x, w.y, w.rate) for w in plan.wells),
        stations=tuple(PhaseSite(s.id, s.x, s.y, s.inflow, s.via_existing) for s in plan.stations),
        corridors=tuple(PhaseCorridor(c.line.wkb, c.kind, c.flow) for c in plan.corridors),
        access_roads=tuple(road.line.wkb for road in plan.access_roads),
    )
