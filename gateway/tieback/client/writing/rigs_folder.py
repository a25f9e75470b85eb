"""Saves a schedule of rigs."""

import io
from dataclasses import asdict
from pathlib import Path

from tieback.client.plan_format import MAP, REPORT, RIGS, SCHEDULE
from tieback.client.writing.destination import check_destination, saving_to, write_summary
from tieback.client.writing.tables import write_table
from tieback.model.rigs_outcome import RigsOutcome

_HEADER = (
    *("rig", "well", "start_day", "end_day", "start_date", "end_date"),
    *("move_days", "distance", "move_cost", "drill_cost"),
)


def check_schedule_destination(folder: Path) -> None:
    check_destination(folder, RIGS, (SCHEDULE, MAP, REPORT))


def save_schedule(folder: Path, outcome: RigsOutcome) -> None:
    from tieback.client.report.rigs_page import write_rigs_report  # matplotlib is slow to load
    from tieback.client.writing.rigs_map import draw_tours

    schedule, campaign, picture = outcome.schedule, outcome.campaign, io.BytesIO()
    rows = (
        (
            *(s.rig, s.well, *_short(s.start_day, s.end_day)),
            *map(campaign.date_of, (s.start_day, s.end_day)),
            *_short(s.move_days, s.distance, s.move_cost, s.drill_cost),
        )
        for s in schedule.stints
    )
    with saving_to(folder, RIGS) as staging:
        write_table(staging / SCHEDULE, _HEADER, rows)
        if campaign.rigs[0].x is not None:
            draw_tours(picture, outcome)
            (staging / MAP).write_bytes(picture.getvalue())
        write_rigs_report(staging / REPORT, outcome, picture.getvalue())
        summary = {
            "status": outcome.status,
            "objective": campaign.objective,
            **asdict(schedule.totals),
            "profit": schedule.totals.revenue - schedule.totals.cost,
            "bound": outcome.bound,
            "gap": outcome.gap,
            "utilisation": {rig.id: schedule.utilisation[rig.id] for rig in campaign.rigs},
            "left_out": schedule.left_out,
            "greedy": asdict(schedule.greedy),
            "horizon": campaign.horizon,
            "start_date": campaign.start_date,
            "seconds": {name: round(seconds, 3) for name, seconds in outcome.seconds.items()},
            "warnings": outcome.warnings,
        }
        write_summary(staging, RIGS, summary)


def _short(*values: float) -> list[float]:
    return [float(f"{value:.12g}") for value in values]
