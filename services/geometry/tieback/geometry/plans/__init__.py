"""Measures, prices and sizes a plan from its drawn lines.

A `Field` and a `Plan` go in. Nothing here searches or knows the mesh, so the code that draws a plan
and the code that audits it can share every definition.

Read `pricing` first. Its `price_plan` sets the final price of everything in a plan. A road crossing
gets its price there in `_road_crossings`, from `Survey.crossing_costs`; the docstring of
`tieback.geometry.ground` lists the other places that take part.

- `quantities` sums a priced plan up as a bill of quantities.
- Where lines are shared, `nodes` finds the places at which they meet, and `fittings` the manifolds,
  tees and tie-ins there. `shared_pipes` makes their pipes, which `shared_sizing` sizes.
- `routes` says which corridors each pipe runs through, and `bundles` shares the pipes out where
  one corridor is too small for them. `line_packing` does that for shared lines.
- `sizing` chooses each pipe's diameter.
- `pipe_crossings` finds where the plan's own pipes cross each other.
- `spacing` finds corridors that are too close, and `dependence` those that would fail together.
- `similarity` says how far two plans follow each other.
"""
