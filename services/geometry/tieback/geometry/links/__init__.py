"""Draws single lines from one site to another, before it is known which will be built.

`paths` finds the cheapest way between two sites on the mesh, and `reshaping` straightens it. A
survivable plan takes its candidates from those two.

With `junctions = "sites"`, such lines are the links that a plan is made of. Read `site_links`
first, which adds them to the mesh in these steps:

1. `pairs` chooses the sites to link.
2. `passing` leads each link round the other sites, and parts the links that hug one corner.
3. `conflicts` finds the links that cross.
"""
