"""What an operator decides about a gateway."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tieback.runtime.channels import Dialling


@dataclass(frozen=True)
class Settings:
    backends: Mapping[str, Sequence[str]]  # the addresses of "geometry", "graph" and "solver"
    store: str = field(repr=False)
    dialling: Dialling = field(default_factory=Dialling)
    tokens: Path | None = None
    jobs_at_once: int = 4
    max_queued: int = 100
    keep_days: float = 30.0
    lease_seconds: float = 15.0
    patience_seconds: float = 60.0
    retries: int = 3
    mesh_cache_mb: float = 2000.0
