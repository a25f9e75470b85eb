"""Raises the bound by whichever means suit the network, until none is left."""

from collections.abc import Iterator

from tieback.model.network import FlowNetwork
from tieback.model.options import SolveOptions
from tieback.solver.bound.branching import Branching
from tieback.solver.bound.few_sources import is_small_enough, solve_by_subsets
from tieback.solver.bound.reduction import useful_arcs
from tieback.solver.bound.relaxation import Relaxation, Schedule
from tieback.solver.incumbent import Incumbent
from tieback.solver.milp.solving import solve_part
from tieback.solver.search.pool import Pool

_SECONDS_PER_BID = 1e-7  # in one round
_FEWEST_ROUNDS, _USUAL_ROUNDS = 25, 150
_MOST_BIDS = 15_000_000
_MILP_ARCS = 3000
_MOST_REDUCTION_WORK = 5_000_000  # sources times arcs
_WORTHWHILE = 0.02  # of the gap


def prove(
    network: FlowNetwork, options: SolveOptions, best: Incumbent, pool: Pool
) -> Iterator[None]:
    # Methods that may find plans stay out of a repeatable run: they would depend on the clock.
    may_offer = not options.iterations
    if may_offer and is_small_enough(network):
        yield from solve_by_subsets(network, best)

    affordable = best.seconds_left / _SECONDS_PER_BID
    relaxation = Relaxation(network, int(min(affordable / _USUAL_ROUNDS, _MOST_BIDS)))
    branching = Branching(relaxation, best)
    share = 0.1 if network.arcs <= _MILP_ARCS else 0.6
    rounds = int(
        min(max(share * affordable / len(relaxation.market.bids), _FEWEST_ROUNDS), _USUAL_ROUNDS)
    )
    for number, _ in enumerate(branching.refine(Schedule(rounds, (1, 0.1), (0.1, 0.01)))):
        if number % 10 == 9:
            pool.lure = relaxation.use_of_arcs()
        yield

    if may_offer and len(network.source_node) * network.arcs <= _MOST_REDUCTION_WORK:
        yield from _solve_exactly(relaxation, options, best, pool)

    softness = 0.02
    while True:
        while branching.can_split and _seconds_for(relaxation, 140) < best.seconds_left:
            yield from branching.split()
            pool.lure = relaxation.use_of_arcs()
        before = best.bound
        yield from branching.refine(Schedule(rounds, (0.4, 0.04), (softness, softness / 5)))
        softness /= 2
        if best.bound - before <= _WORTHWHILE * (best.cost - before) and not branching.can_split:
            return
        if _seconds_for(relaxation, 140) > best.seconds_left:
            return


def _solve_exactly(
    relaxation: Relaxation, options: SolveOptions, best: Incumbent, pool: Pool
) -> Iterator[None]:
    """If reduced costs leave few enough arcs, a MILP on those bounds the whole network."""
    arcs = useful_arcs(relaxation, best.cost)
    if len(arcs) <= _MILP_ARCS:
        for bound, use in solve_part(
            relaxation.network, arcs, options.within(0.8 * best.seconds_left), best
        ):
            best.raise_bound(bound)
            pool.lure = pool.lure if use is None else use
            yield


def _seconds_for(relaxation: Relaxation, rounds: int) -> float:
    return rounds * len(relaxation.market.bids) * _SECONDS_PER_BID
