"""What the trade calls the things that Tieback reads: sheets, columns and statuses."""

from tieback.model.study import SiteStatus


def word_set(text: str) -> frozenset[str]:
    """Returns the words of a text as a set."""
    return frozenset(text.split())


# For each attribute, the other names of its column, the likeliest first.
SYNONYMS = {
    "id": ("id", "well id", "station id", "well name", "station name", "name",
           "uwi", "api number", "api", "well", "station", "code", "label", "nom"),
    "status": ("status", "well status", "station status", "state"),
    "rate": ("rate", "oil rate", "flow rate", "production", "flow", "bopd"),
    "cost": ("cost", "capex", "drilling cost", "well cost", "price"),
    "capacity": ("capacity", "max flow", "cap"),
    "load": ("load", "current load", "throughput"),
    "group": ("group", "cluster"),
    "pad": ("pad", "pad name", "pad id", "well pad", "wellpad", "pad number"),
    "factor": ("factor", "cost factor", "multiplier"),
    "clearance": ("clearance", "buffer", "setback", "radius", "standoff"),
    "crossing": ("crossing", "cost", "price"),
    "demand": ("demand", "load", "power", "consumption"),
    "depth": ("depth", "total depth", "td", "md"),
    "latest": ("latest", "deadline", "due", "finish", "end", "expiry"),
    "earliest": ("earliest", "start", "spud", "ready", "available", "not before"),
    "priority": ("priority", "rank", "prio"),
    "revenue": ("revenue", "value", "npv", "income"),
    "drill_rate": ("drill rate", "drilling rate", "drilling speed", "rop"),
    "move_rate": ("move rate", "moving rate", "move speed", "speed"),
    "day_cost": ("day cost", "day rate", "dayrate", "daily cost", "daily rate", "cost per day"),
    "move_cost": ("move cost", "moving cost", "cost per km"),
    "max_depth": ("max depth", "maximum depth", "depth rating", "rated depth", "depth limit"),
    "remaining_depth": ("remaining depth", "remaining", "depth left"),
    "overrun_days": ("overrun days", "overrun", "delay"),
}  # fmt: skip

STATUSES = {
    SiteStatus.CANDIDATE: word_set("candidate planned proposed new future option optional"),
    SiteStatus.EXISTING: word_set(
        "existing producing producer active drilled operating built online"
    ),
}

# The words by which a sheet's name says what it holds, in the singular.
SUBJECTS = {
    "wells": word_set("well wellhead wellbore"),
    "stations": word_set("station facility facilitie manifold battery batterie"),
    "plant": word_set("plant"),
    "roads": word_set("road"),
    "pipelines": word_set("pipeline pipe flowline"),
    "obstacles": word_set("obstacle"),
    "zones": word_set("zone"),
    "boundary": word_set("boundary"),
    "generators": word_set("generator"),
    "loads": word_set("load"),
    "rigs": word_set("rig"),
    "distances": word_set("distance"),
}
