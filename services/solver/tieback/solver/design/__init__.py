"""Solves the fixed-charge network design problem, with a proven gap.

A `FlowNetwork` goes in. Ever cheaper `Flows` and ever higher lower bounds come out, or else a
`Shortage` that says why there is no solution. docs/formulation.md states the problem, and
docs/search-and-bound.md gives an overview of the methods. Read the package in this order:

1. `validate` says what a well-formed network is, and `flows` what a solution is and what it costs.
2. `solve` is the way in. Every method offers what it finds to the `incumbent`.
3. `first_solution` gets a start from the greedy method in `construction`. If that fails,
   `shortage` looks for a proof that there is no solution.
4. `auto` runs the `search` and the `bound` side by side. They help each other through the `pool`.
   On a large network the search begins on the `coarse` level.
5. `milp` solves small networks exactly, and small parts of large ones for the search and the bound.
6. `trees` takes over where a solution is a tree on a few nodes, as with lines from site to site.
"""
