"""Numbers the nodes of the layers, and remembers what each of them stands for."""

from enum import IntEnum, auto

import numpy as np

from tieback.model.arrays import Ints


class Role(IntEnum):
    """What a node of a layer stands for."""

    GROUND = auto()  # A place on the mesh, or one sector of it.
    WELLS = auto()  # One or more wells, before their flow reaches the ground.
    HEADER = auto()  # A further way out of a pad.
    EXISTING_LINE = auto()  # A place within an existing line, beyond a tie-in.


class Nodes:
    """The nodes so far. Each has a role, and lies at a node of the mesh."""

    def __init__(self) -> None:
        self._mesh_nodes: list[Ints] = []
        self._roles: list[Ints] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, mesh_nodes: Ints, role: Role) -> Ints:
        """Adds a node at each of these nodes of the mesh, and returns the new numbers."""
        self._mesh_nodes.append(mesh_nodes)
        self._roles.append(np.full(len(mesh_nodes), role))
        self._count += len(mesh_nodes)
        return np.arange(self._count - len(mesh_nodes), self._count)

    def add_one(self, mesh_node: int, role: Role) -> int:
        return int(self.add(np.array([mesh_node]), role)[0])

    def mesh_nodes(self) -> Ints:
        return np.concatenate(self._mesh_nodes)

    def roles(self) -> Ints:
        return np.concatenate(self._roles)
