"""Turns a meshed field into the solver's network, and the solver's flows back into a plan.

`network.proto` defines the network and its words: steps, lanes, gates and groups. Read the way
there in this order:

1. `building` shows the network's shape and assembles it, from blocks of `arcs`.
2. `units` counts flow in whole numbers, and `groups` states the study's quotas in them.
3. `layer` prices the mesh's edges for one kind of line, with their road crossings. `parallel`
   lets an edge carry further corridors beside a full one.
4. `turns` prices the crossing of an existing line at a node, and `taps` chooses where such a line
   may be joined or left.
5. `gates` makes the stations' arcs.
6. Where lines are shared, `pads` and `tie_ins` add `nodes` and arcs of their own, and
   `shared_lines` states the side constraints.

On the way back, `pipes` follows each well's and each station's flow with the help of
`decomposition`, and `corridors` makes a plan of those pipes.

If there is no plan, `feasibility` gives the causes that need no solver, from what `reach` finds.
`shortage` puts the solver's own proof into words.
"""
