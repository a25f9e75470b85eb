"""Proves a lower bound on the cost of a design, by branch and cut.

The master problem is a MILP that knows nothing of failures. They enter as cuts: inequalities that
every surviving design keeps, and that are added once a solution breaks them. The master problem
with any of these cuts is a relaxation, so its bound holds whenever the search is stopped.

Read the modules in this order:

1. `master` states the MILP.
2. `branch_and_cut` solves it and collects the cuts.
3. `separation` finds the cuts that a solution breaks, on sets of nodes from `node_sets`.
4. `rounded_cuts`, `partition_cuts` and `standby_cuts` add three families of cuts that strengthen
   the relaxation. `minimum_cuts` finds further sets for them.

`floor` comes before all that in time. It is the bound of the same problem without failures.
"""
