"""Says how many lines may leave a pad. The network and the audit go by the same rule."""

from collections.abc import Sequence

from tieback.model.field import LineRules, Station, Well
from tieback.model.tariff import FLOW_SLACK


def ways_out(wells: Sequence[Well], stations: Sequence[Station], rules: LineRules) -> int:
    """Returns the lines that a pad's flow needs if all these wells of it are built.

    No line holds more than its limit, or than the largest station takes. Wells that are pinned to
    different stations need different lines. The wells are packed by first fit decreasing.
    """
    if len(wells) == 1:
        return 1
    limit = min(rules.corridor_limit, max(station.room for station in stations))
    flows: list[float] = []
    pins: list[str] = []
    for well in sorted(wells, key=lambda well: (not well.station, -well.rate)):
        for n, flow in enumerate(flows):
            if well.station in ("", pins[n]) and flow + well.rate <= limit * (1 + FLOW_SLACK):
                flows[n] += well.rate
                break
        else:
            flows.append(well.rate)
            pins.append(well.station)
    return len(flows)
