"""Blocks of arcs, from which a network is assembled."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from tieback.model.arrays import Floats, Ints

NO_EDGE = -1


@dataclass(frozen=True)
class Arcs:
    """Each arc is free up to `room`, and for its `charge` takes up to `capacity`."""

    tail: Ints
    head: Ints
    edge: Ints  # the mesh edge that it follows
    unit_cost: Floats
    room: Ints
    capacity: Ints
    charge: Floats

    @classmethod
    def off_mesh(
        cls, tail: Ints, head: Ints | int, capacity: Ints | int, charge: Floats | float = 0.0
    ) -> "Arcs":
        count = len(tail)
        return cls(
            tail=tail,
            head=np.full(count, head),
            edge=np.full(count, NO_EDGE),
            unit_cost=np.zeros(count),
            room=np.zeros(count, dtype=np.int64),
            capacity=np.full(count, capacity),
            charge=np.full(count, charge),
        )

    @classmethod
    def joined(cls, blocks: Sequence["Arcs"]) -> "Arcs":
        return cls(*(np.concatenate([getattr(b, f.name) for b in blocks]) for f in fields(cls)))

    def steps(self) -> tuple[Ints, Ints, Floats]:
        """The arc, capacity and charge of each step."""
        has_step = np.column_stack([self.room > 0, (self.capacity > self.room) | (self.room == 0)])
        capacity = np.column_stack([self.room, self.capacity])[has_step]
        charge = np.column_stack([np.zeros(len(self.charge)), self.charge])[has_step]
        return np.nonzero(has_step)[0], capacity, charge
