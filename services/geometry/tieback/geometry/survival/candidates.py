"""Draws the corridors that a survivable plan may have.

They are the corridors of the plain plan, the cheapest paths between neighbouring sites, and
detours beside those paths that may need a second, independent corridor.
"""

import math
from collections import defaultdict

import numpy as np
import shapely

from tieback.geometry.links.paths import MeshPaths, Piece
from tieback.geometry.links.reshaping import Reshaper
from tieback.geometry.primitives.proximity import Pair
from tieback.geometry.straightening.preparation.existing_pipelines import ExistingPipelines
from tieback.geometry.survival.prices import price_candidates
from tieback.geometry.survival.site_pairs import choose_pairs
from tieback.model.arrays import Floats, Ints
from tieback.model.field import Field
from tieback.model.mesh import Mesh
from tieback.model.plan import Corridor, Plan, Work
from tieback.model.study import LineKind
from tieback.model.survival_offer import Candidate
from tieback.model.tariff import tier_limits
from tieback.runtime.scope import stop_if_unwanted

_MAX_DETOURS = 6  # between two sites
_SAME_LINE = 1.0  # metres of Hausdorff distance

# A candidate is routed before its flow is known, so it is routed for a typical flow.
_WELLS_PER_FLOW_CORRIDOR = 3
_TRANSFER_CORRIDORS_PER_FIELD = 3


class CandidateGenerator:
    """Makes the candidates of each kind of line, and numbers their ends.

    Args:
        field: The field, which must have survival rules.
        mesh: Its mesh.
        plain: A plan that ignores failures.
        site_nodes: The mesh's nodes at which the sites on offer stand, in rising order.

    Attributes:
        spots: The number of each spot, by position. The first are those of `site_nodes`, and
            others are added as they are met.
    """

    def __init__(self, field: Field, mesh: Mesh, plain: Plan, site_nodes: Ints) -> None:
        assert field.survival
        self._field = field
        self._mesh = mesh
        self._plain = plain
        self._plain_lines = shapely.STRtree([corridor.line for corridor in plain.corridors])
        self._site_nodes = site_nodes
        self._site_xy = np.column_stack([mesh.node_x, mesh.node_y])[site_nodes]
        self.spots = {(x, y): n for n, (x, y) in enumerate(self._site_xy.tolist())}
        self._clearance = max(field.survival.separation or 0, field.routing.corridor_spacing or 0)

        rates = [well.rate for well in plain.wells or field.sites.wells]
        self._total_rate = math.fsum(rates)
        typical = {
            LineKind.FLOW: _WELLS_PER_FLOW_CORRIDOR * self._total_rate / len(rates),
            LineKind.TRANSFER: self._total_rate / _TRANSFER_CORRIDORS_PER_FIELD,
        }
        self._typical_flows = {
            kind: min(flow, self._total_rate, self._corridor_limit(kind))
            for kind, flow in typical.items()
        }
        self._reshaper = Reshaper(field, self._typical_flows, self._site_xy, plain.cost)

    def candidates(self, kind: LineKind, sources: list[int], targets: list[int]) -> list[Candidate]:
        """Returns the priced candidates of one kind.

        `sources` and `targets` are the spots of wells and stations, or of stations and the plant.
        """
        found = self._from_plain_plan(kind)
        detours = choose_pairs(self._site_xy, sources, targets, self._detours_needed(kind))
        flow = self._typical_flows[kind]
        paths = MeshPaths(self._field, self._mesh, kind, flow, self._site_nodes)

        # One search from each site finds the paths to all of its partners.
        partners = defaultdict(list)
        for one, other in sorted(detours):
            partners[one].append(other)
        for one, others in partners.items():
            stop_if_unwanted()
            for other, pieces in paths.cheapest(one, others):
                self._add_if_new(found[one, other], kind, self._reshaper.reshape(kind, pieces))

        for pair, count in sorted(detours.items()):
            stop_if_unwanted()
            for _ in range(count if found[pair] else 0):
                avoided = self._lines_to_avoid(found[pair])
                lines = np.array([shapely.linestrings(xy) for _, xy in avoided])
                if detour := paths.detour(*pair, lines, self._clearance):
                    pieces = self._reshaper.reshape(kind, detour, avoided)
                    self._add_if_new(found[pair], kind, pieces)
        candidates = [candidate for of_pair in found.values() for candidate in of_pair]
        return price_candidates(self._field, candidates, self._site_xy)

    def _from_plain_plan(self, kind: LineKind) -> defaultdict[Pair, list[Candidate]]:
        """Returns the plain plan's corridors as candidates, by their pair of spots."""
        pipelines = ExistingPipelines(self._field)
        found = defaultdict[Pair, list[Candidate]](list)
        for corridor in self._plain.corridors:
            if corridor.kind is kind:
                piece = shapely.get_coordinates(corridor.line), pipelines.room_under(corridor)
                candidate = self._candidate(kind, [piece], corridor.flow)
                ends = candidate.tail, candidate.head
                found[min(ends), max(ends)].append(candidate)
        return found

    def _add_if_new(self, of_pair: list[Candidate], kind: LineKind, pieces: list[Piece]) -> None:
        candidate = self._candidate(kind, pieces)
        line = line_of(candidate)
        if all(shapely.hausdorff_distance(line, line_of(other)) > _SAME_LINE for other in of_pair):
            of_pair.append(candidate)

    def _candidate(self, kind: LineKind, pieces: list[Piece], plain_flow: float = 0.0) -> Candidate:
        """Returns a candidate without prices. A piece's `flow` is what it can take for free."""
        corridors = []
        for xy, existing in pieces:
            if existing:
                work, free_flow, capacity = Work.REUSE, max(existing.as_built, 0), existing.widened
            else:
                work, free_flow, capacity = Work.NEW, 0.0, self._field.rules.of(kind).max_flow
            line = shapely.LineString(xy)
            corridors.append(Corridor(line, kind, work, free_flow, capacity=capacity))
        first_xy, _ = pieces[0]
        last_xy, _ = pieces[-1]
        tail = self._spot_at(first_xy[0])
        head = self._spot_at(last_xy[-1])
        return Candidate(tail, head, tuple(corridors), plain_flow=plain_flow)

    def _spot_at(self, point: Floats) -> int:
        x, y = point.tolist()
        return self.spots.setdefault((x, y), len(self.spots))

    def _lines_to_avoid(self, of_pair: list[Candidate]) -> list[tuple[LineKind, Floats]]:
        """Returns what a detour should avoid: its pair's candidates, and the plain plan nearby."""
        lines = [(c.kind, line_of(c)) for c in of_pair if not c.plain_flow]
        reach = self._field.cell_size + self._clearance
        for n in sorted(self._plain_lines.query(line_of(of_pair[0]), "dwithin", reach)):
            corridor = self._plain.corridors[n]
            lines.append((corridor.kind, corridor.line))
        return [(kind, shapely.get_coordinates(line)) for kind, line in lines]

    def _detours_needed(self, kind: LineKind) -> int:
        """Returns how many corridors the largest source may fill. One more can then fail."""
        sites = self._field.sites
        if kind is LineKind.TRANSFER:
            flow = min(self._total_rate, max(station.room for station in sites.stations))
        else:
            flow = max(well.rate for well in sites.wells)
        return min(max(math.ceil(flow / self._corridor_limit(kind)), 1), _MAX_DETOURS)

    def _corridor_limit(self, kind: LineKind) -> float:
        """Returns the most flow in a corridor that crosses roads at the price of the first tier."""
        rules = self._field.rules.of(kind)
        return min(rules.max_flow, float(tier_limits(rules.tariff)[0]))


def line_of(candidate: Candidate) -> shapely.LineString:
    """Returns a candidate's pieces joined into one line."""
    parts = [shapely.get_coordinates(piece.line) for piece in candidate.pieces]
    return shapely.LineString(np.vstack([parts[0], *(part[1:] for part in parts[1:])]))
