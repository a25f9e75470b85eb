"""Turns a `Field` into a `Mesh`: a graph of all the lines that a corridor may follow.

The idea is that of Poquet (2014): divide the map into cells, and route on the graph of neighbouring
cells. Here the cells are also split along roads, zone edges and obstacles, so that those keep their
true shapes. A mesh may have up to three such levels on top of each other, which `levels` chooses.
Read `mesh` first. With the help of `draft`, it runs these steps:

1. `arrangement` overlays a regular tiling with those lines, and `convex` makes nearly convex faces
   of the pieces. The centre of each face is a node.
2. `dual_graph` joins the centres of neighbouring faces by edges.
3. `pipelines` adds edges along the existing pipelines, with taps at which to join or leave them.
   `coarse_taps` picks those that a coarse level uses.
4. `links` joins the sites, the taps and the nodes of other levels to the faces around them.
5. `ground.survey` measures every edge, and `sectors` notes how it lies to the existing lines.
   `room` says how many corridors fit along it side by side.

`edges` holds the nodes and edges as they are gathered. `reuse` says when a stored mesh can serve
another field. Edges have no direction, and each stays on free ground.
"""
