"""Holds blocks of arcs, from which a network is assembled."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from tieback.model.arrays import Floats, Ints

NO_EDGE = -1


@dataclass(frozen=True)
class Arcs:
    """A table of arcs, and a table of their tiers. Flows are in whole units.

    An arc has no fixed charge up to its `room`. Beyond that it pays the charge of the first tier
    that holds its flow.

    Attributes:
        tail: The node that each arc leaves.
        head: The node that it enters.
        edge: The edge of the mesh that it follows, or NO_EDGE.
        unit_cost: The cost of each unit of its flow.
        room: The flow that an existing corridor takes as it is, or else 0.
        tier_arc: The arc of each tier, in ascending order.
        tier_capacity: The flow that the tier holds. It rises from one tier of an arc to the next.
        tier_charge: The tier's fixed charge. It does not fall from one tier of an arc to the next.
    """

    tail: Ints
    head: Ints
    edge: Ints
    unit_cost: Floats
    room: Ints
    tier_arc: Ints
    tier_capacity: Ints
    tier_charge: Floats

    @classmethod
    def off_mesh(
        cls, tail: Ints, head: Ints | int, capacity: Ints | int, charge: Floats | float = 0.0
    ) -> "Arcs":
        """Returns arcs of one tier that follow no edge. A single value stands for all of them."""
        count = len(tail)
        return cls(
            tail=tail,
            head=np.full(count, head),
            edge=np.full(count, NO_EDGE),
            unit_cost=np.zeros(count),
            room=np.zeros(count, dtype=np.int64),
            tier_arc=np.arange(count),
            tier_capacity=np.full(count, capacity),
            tier_charge=np.full(count, charge),
        )

    @classmethod
    def joined(cls, blocks: Sequence["Arcs"]) -> "Arcs":
        """Returns the blocks as one, with their arcs numbered in the order given."""
        renumbered = []
        first_arc = 0
        for block in blocks:
            renumbered.append(replace(block, tier_arc=block.tier_arc + first_arc))
            first_arc += len(block.tail)
        columns = {
            field.name: np.concatenate([getattr(block, field.name) for block in renumbered])
            for field in fields(cls)
        }
        return cls(**columns)

    def copied(self, rows: Ints, tail: int) -> "Arcs":
        """Returns some of the arcs, which are in rising order, as arcs from another node."""
        tiers = np.flatnonzero(np.isin(self.tier_arc, rows))
        return Arcs(
            tail=np.full(len(rows), tail),
            head=self.head[rows],
            edge=self.edge[rows],
            unit_cost=self.unit_cost[rows],
            room=self.room[rows],
            tier_arc=np.searchsorted(rows, self.tier_arc[tiers]),
            tier_capacity=self.tier_capacity[tiers],
            tier_charge=self.tier_charge[tiers],
        )

    def steps(self) -> tuple[Ints, Ints, Floats]:
        """Returns the solver's steps, as their arcs, capacities and charges, sorted by arc.

        An arc's room becomes a free first step, and the tiers that hold no more are dropped.
        """
        with_room = np.flatnonzero(self.room)
        room = self.room[self.tier_arc]
        is_kept = (self.tier_capacity > room) | (room == 0)
        arcs = np.concatenate([with_room, self.tier_arc[is_kept]])
        capacities = np.concatenate([self.room[with_room], self.tier_capacity[is_kept]])
        charges = np.concatenate([np.zeros(len(with_room)), self.tier_charge[is_kept]])
        order = np.argsort(arcs, kind="stable")
        return arcs[order], capacities[order], charges[order]
