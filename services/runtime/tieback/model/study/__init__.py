"""A study as its author gave it, and the one declaration of its keys.

Read the modules in this order:

1. `keys` has the terms in which a key is declared: its meaning, unit, range and default.
2. `tables` declares `Study` and the tables of study.toml, and `lines` those of lines and pads.
3. `layers` has the features and rasters of a study, and declares the entries that name their files.
4. `attributes` declares what each role of layer holds.
5. `built` has the earlier plans that a study takes as built.

The client reads study.toml by these declarations, and the geometry service checks ranges and fills
in defaults by them. The JSON Schema and docs/study-reference.md are generated from them.

To add a key:

1. Add a field to its dataclass in `tables` or `lines`, annotated with a `Key`.
2. Add a field of the same name to its message in study.proto.
3. Run `scripts/generate_protos.py` and `scripts/generate_study_reference.py`.

A new table is a new dataclass and a field of `Study`. The code that uses it calls `check_ranges`
and `with_defaults` on it, and checks any rule that joins several keys. A new attribute of a layer
takes one entry in `attributes`.
"""

from tieback.model.study.attributes import (
    ATTRIBUTES,
    FOR_RIGS,
    GRID_ROLES,
    PRICES,
    SITE_ROLES,
    TEXT_ATTRIBUTES,
    LineKind,
    SiteStatus,
)
from tieback.model.study.built import Phase, PhaseCorridor, PhaseSite
from tieback.model.study.layers import RASTERS, Feature, Layer, LayerRole, Raster
from tieback.model.study.lines import Junctions, LineSettings, LineSize, PadSettings, Tier
from tieback.model.study.tables import (
    AccessRoads,
    GridSettings,
    Hazard,
    HydraulicsSettings,
    MeshSettings,
    PipeSize,
    Quota,
    RoutingSettings,
    SiteChoice,
    Study,
    Surcharge,
    Survival,
    TerrainSettings,
    Tiling,
)

__all__ = [
    "ATTRIBUTES",
    "FOR_RIGS",
    "GRID_ROLES",
    "PRICES",
    "RASTERS",
    "SITE_ROLES",
    "TEXT_ATTRIBUTES",
    "AccessRoads",
    "Feature",
    "GridSettings",
    "Hazard",
    "HydraulicsSettings",
    "Junctions",
    "Layer",
    "LayerRole",
    "LineKind",
    "LineSettings",
    "LineSize",
    "MeshSettings",
    "PadSettings",
    "Phase",
    "PhaseCorridor",
    "PhaseSite",
    "PipeSize",
    "Quota",
    "Raster",
    "RoutingSettings",
    "SiteChoice",
    "SiteStatus",
    "Study",
    "Surcharge",
    "Survival",
    "TerrainSettings",
    "Tier",
    "Tiling",
]
