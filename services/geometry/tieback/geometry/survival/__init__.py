"""Prepares the corridors among which a plan that must survive failures chooses.

A field, its mesh and a *plain* plan, which ignores failures, go in. An `Offer` comes out. It lists
candidate corridors with their prices, the pairs that cannot both be built, and the sets that would
fail together. The graph service turns it into a network for the solver.

Whether two corridors fail together depends on their exact lines. So the candidates get their final
shape here, before the search, and are not straightened afterwards.

Read the modules in this order:

1. `offer`: the entry point.
2. `wells` and `site_pairs`: which wells are on offer, and which sites are worth connecting.
3. `candidates`: the corridors between those sites.
4. `prices`: how each is priced. `tieback.geometry.links` finds and straightens it.
5. `clashes` and `failures`: the relations between candidates.

A *spot* is an end of a candidate. It is a site, or a junction of the plain plan.
"""
