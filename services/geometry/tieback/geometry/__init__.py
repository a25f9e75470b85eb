"""The geometry service: all the work that needs a map.

A pipe plan passes through these packages, in this order:

1. `intake` checks and repairs a `Study`, and makes a `Field` of it, in metres.
2. `meshing` makes the `Mesh`, a graph of all the lines that a corridor may follow. The graph and
   solver services choose among those lines, and hand back a plan that is traced on the mesh.
   Where lines meet only at sites, `links` adds the lines from site to site to the mesh.
3. `straightening` frees that plan's corridors from the mesh, and `laying` places the single pipes
   within them. `drawing` runs both, and has the result priced.
4. `audit` rechecks a finished plan from its drawn lines alone.

Three packages lie beneath them. `primitives` has the operations on shapes, `ground` says what a
line meets and what that costs, and `plans` measures, prices and sizes a whole plan.

The features lie above them, and none imports another: `access` (new roads), `alternatives`, `grid`
(power networks), `rigs`, `survival`, `sweep` and `weak_points`. `server.py` offers it all over
gRPC, and `warm_up.py` compiles the inner loops ahead of the first job.

To find where something is priced, start at the docstring of `ground`. It follows a road crossing
through every place that takes part, from the tariff to the final price in `plans/pricing.py`.
"""
