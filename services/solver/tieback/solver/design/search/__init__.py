"""Improves a solution by ruin and recreate, a large neighbourhood search, under annealing.

A move removes the flow downstream of a few nodes, and inserts it again along cheapest paths at
slightly distorted costs. Simulated annealing decides whether the result stays. Pisinger and Ropke
(2010) survey such searches; the ways to ruin and to recreate here are our own.

A network and a first solution go in. Better solutions are offered to the `Incumbent`. The tables
and the insertion steps are those of `construction`, so read that first, and then:

1. `ruin_and_recreate` makes the moves, and accepts or undoes them.
2. `ruin_selection` chooses the nodes, `ruin` removes their flow, and `recreate` inserts it again.
3. `annealing` sets the temperature, and passes solutions in and out.
4. `recombination` picks the best parts of several good solutions.
5. `cycles` decides where each run of annealing starts, and how long it is.
6. `runners_up` looks for good solutions that choose other sources or gates.
"""
