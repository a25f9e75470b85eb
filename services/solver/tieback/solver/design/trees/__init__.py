"""Solves networks whose solutions are trees on a few nodes, such as lines from site to site.

Every node is confluent, so a solution is one parent arc for each. With stepped costs this is the
multi-level capacitated minimum spanning tree problem, which Fischetti and Pisinger (2018) solve for
the cables of wind farms. Read the package in this order:

1. `tree_network` makes the small graph, and says when it is the whole problem.
2. `tables` holds a tree while it changes, `moves` changes it, and `acceptance` keeps or undoes each
   move. `annealing` sets the temperature, and the penalties at which rules may be broken.
3. `model` is the MILP with a column for each arc and flow. `relaxation` solves its linear program,
   with the help of `capacity_cuts`. `branches` recombines good trees by set partitioning.
4. `solve` runs the search and the bound side by side.
5. `rerouting` lends the search to networks that have more to choose than a tree.
"""
