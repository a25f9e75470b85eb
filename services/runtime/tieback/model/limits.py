"""How large a study may be. Each limit is far above real use, and is there to catch a slip."""

MOST_CELLS = 2_000_000
MOST_CANDIDATES = 50_000  # wells and stations together
MOST_FEATURES = 1_000_000  # in one layer
MOST_VERTICES = 20_000_000  # in all layers together
MOST_PIXELS = 16_000_000  # in one raster, as it is sent
MOST_BYTES = 500_000_000  # of a file that is read whole, once it is unpacked


def too_many_vertices(source: str, own: int, total: int) -> str:
    return (
        f"{source}: it has {own:,} of the study's {total:,} vertices; the limit is "
        f"{MOST_VERTICES:,}. Clip it to the field, or simplify it to about 1 m."
    )
