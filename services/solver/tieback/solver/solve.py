"""The solver's methods."""

import numpy as np

from tieback.model.network import FlowNetwork, Shortage
from tieback.model.options import Method, SolveOptions
from tieback.solver.bound import shared_path_bound
from tieback.solver.first_plan import find_first_plan
from tieback.solver.graph import compile_graph
from tieback.solver.incumbent import Incumbent
from tieback.solver.milp.plain import PlainModel, variable_count
from tieback.solver.milp.worker import MilpWorker
from tieback.solver.shortage import find_shortage

# Beyond this the plain MILP takes gigabytes and improves on nothing.
_USEFUL_VARIABLES = 400_000


def solve(network: FlowNetwork, options: SolveOptions, best: Incumbent) -> None:
    """Offers all that it finds to `best`, until that says to stop."""
    if options.method is Method.MILP:
        if shortage := find_shortage(network):
            best.prove_impossible(shortage)
    else:
        find_first_plan(network, compile_graph(network), options, best)
        best.raise_bound(shared_path_bound(network))
    is_worth_it = options.method is Method.AUTO and variable_count(network) <= _USEFUL_VARIABLES
    if (options.method is Method.MILP or is_worth_it) and not best.is_over:
        _solve_plain_milp(network, options, best)


def compile_kernels() -> None:
    """Solves a network of one arc, so that no job's time limit has to pay for compiling."""
    one, zero, cost = np.ones(1, dtype=np.int64), np.zeros(1, dtype=np.int64), np.ones(1)
    mixes = np.array([False, True])
    network = FlowNetwork(mixes, 1, zero, one, cost, zero, zero, one, cost, zero, one, cost)
    options = SolveOptions(Method.GREEDY, time_limit=3600)
    solve(network, options, Incumbent(network, options, lambda _: None))


def _solve_plain_milp(network: FlowNetwork, options: SolveOptions, best: Incumbent) -> None:
    with MilpWorker() as worker:
        model = PlainModel(network, options.milp_solver)
        hint = model.values(best.flows) if best.flows else None
        limited = options.within(best.seconds_left)
        for report in worker.solve(model.program, limited, lambda: best.is_over, hint):
            if report.is_infeasible:
                best.prove_impossible(Shortage())
            if report.values is not None and (flows := model.flows(report.values)):
                best.offer(flows)
            best.raise_bound(report.bound)
