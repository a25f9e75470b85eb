"""Rechecks a plan against every rule of its field, from its drawn lines alone.

A `Field` and a `Plan` go in, and a `Verdict` comes out: the faults in words, and the recomputed
cost. The plan may have been edited by hand, so nothing that it states is trusted. This is what
`tieback verify` runs, and `drawing` uses the same checks to reject a straightened plan.

Read `audit` first, which lists all the checks. Each is a function that yields one sentence for each
fault, and `tolerances` says how far a plan may stray. The other modules check one subject each:

- `sites`, `flows` and `corridors`: what is built, where the flow goes, and where corridors run;
- `routing`: spacing, crossing angles and slopes;
- `pipes` and `sizing`: the single pipes, and their diameters;
- `shared_lines` and `site_to_site`: how shared lines join, and `fittings`: what is stated of them;
- `costs` and `pipeline_crossings`: the prices, quantities and crossings that the plan states;
- `access` and `survival`: access roads and failures, the latter by way of `replay`;
- `criteria`: the figures by which plans are compared.
"""
