"""Extra vertices, at which a bundle of pipes can move over or change its width."""

import math
from collections import Counter, defaultdict

import numpy as np
import shapely

from tieback.geometry.laying.trackbed import Link, Trackbed
from tieback.model.arrays import Floats, Shapes

_WIDEST_FAN = math.radians(15)  # to either side, where pipes close in on a site
_TAPER = 4  # widths of a bundle, over which it regains its width


def find_stops(
    bed: Trackbed, widths: Floats, barriers: Shapes, pinches: Floats
) -> dict[Link, list[float]]:
    """Before sites, beside the corners of barriers, and round the `pinches`."""
    wanted = _fans(bed, dict(zip(bed.links, widths.tolist(), strict=True)))
    lines = bed.link_lines.geometries
    corners = shapely.points(np.unique(shapely.get_coordinates(barriers), axis=0))
    for spots, reach, steps in (
        (corners, 1, (0,)),
        (shapely.points(pinches), _TAPER, (-_TAPER, 0, _TAPER)),
    ):
        link, spot = shapely.STRtree(spots).query(lines, "dwithin", reach * widths)
        along = shapely.line_locate_point(lines[link], spots[spot])
        nearest_first = np.argsort(shapely.distance(lines[link], spots[spot]), kind="stable")
        for n, distance in zip(
            link[nearest_first].tolist(), along[nearest_first].tolist(), strict=True
        ):
            if reach > 1 or bed.count_on(*bed.links[n]) > 1:
                wanted[bed.links[n]] += [distance + step * widths[n] for step in steps]

    stops = {}
    for link, width in zip(bed.links, widths.tolist(), strict=True):
        taken = [0.0, bed.length(*link)]
        for distance in wanted.get(link, ()):
            if 0 < distance < taken[1] and all(
                abs(distance - other) > width / 2 for other in taken
            ):
                taken.append(distance)
        if taken[2:]:
            stops[link] = taken[2:]
    return stops


def _fans(bed: Trackbed, widths: dict[Link, float]) -> dict[Link, list[float]]:
    stops: dict[Link, list[float]] = defaultdict(list)
    paths = [path for path in bed.paths if len(path) > 1]
    ending = Counter(end for path in paths for end in ((path[0], path[1]), (path[-1], path[-2])))
    for (site, to), count in ending.items():
        if count > 1:
            link, bearing = (min(site, to), max(site, to)), bed.bearing(site, to)
            others = [bed.bearing(site, other) for other in bed.neighbours[site] if other != to]
            gap = min(
                (abs(math.remainder(other - bearing, math.tau)) for other in others),
                default=math.pi,
            )
            reach = widths[link] / 2 / math.tan(min(0.4 * gap + 1e-9, _WIDEST_FAN))
            reach = min(reach, 0.45 * bed.length(*link))
            stops[link].append(reach if site == link[0] else bed.length(*link) - reach)
    return stops
