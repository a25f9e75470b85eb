"""Small fields with shared lines, and sizes whose costs are easy to work out by hand."""

from dataclasses import replace

from tests.support.fields import feature, line, make_field, plan_field
from tests.support.files import write_study
from tieback.model.study import Junctions, LineSettings, LineSize

SIZES = (
    LineSize(2, 100, "small", 102),
    LineSize(5, 150, "medium", 154),
    LineSize(10, 260, "large"),
)
LINES = LineSettings(sizes=SIZES)


def lines(**changes):
    return replace(LINES, **changes)


def site_to_site(**changes):
    return lines(junctions=Junctions.SITES, **changes)


def pad(name, centre, count, **attributes):
    """A row of wells 10 m apart, from south to north, whose middle is the centre."""
    x, y = centre
    return [
        feature((x, y + 10 * (n - (count - 1) / 2)), id=f"{name}{n + 1}", **attributes)
        for n in range(count)
    ]


def shared_field(**given):
    return make_field(**{"flow_lines": LINES, "cell_size": 400} | given)


def searched(field, iterations=1500):
    """The audited plan after a short search that does not depend on the clock."""
    return plan_field(field, "auto", iterations=iterations, threads=1)[0]


def shared_plan(**given):
    return searched(shared_field(**given))


def km_by_size(plan):
    return {row.size: round(row.length_m / 1000, 2) for row in plan.quantities if row.size}


PRICES = """
corridor_per_km = 10
junction = 5
tie_in = 20
sizes = [
  { up_to = 2, per_km = 100, name = "=small", diameter_mm = 102 },
  { up_to = 10, per_km = 130, name = "<b>6 in", diameter_mm = 154 },
]
"""


def gathering_study(folder, text="", **wells):
    """Two pads that meet at a tee on their way to the station, and a well that ties in."""
    return write_study(
        folder,
        f"[pads]\nradius = 30\nmanifold = 25\n{text}",
        PRICES,
        wells=[
            *pad("A", (500, 1200), 2, **wells),
            *pad("B", (500, 2800), 2, **wells),
            feature((4200, 3700), id="C", **wells),
        ],
        stations=[feature((4500, 2000), id="S")],
        pipelines=[line((4500, 3900), (4500, 2000), flow=3, size=4)],
    )
