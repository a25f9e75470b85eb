"""The kind of job that turns a study into a plan of pipes.

Read `planning` first, which goes through the stages and finds the first plan, and `calls` for the
steps that it asks of the services. `preparation` gets the mesh and the network, while a
`head_start` searches the coarse level. `survival` finds the first plan under `[survival]`.
`site_to_site` finds another start for the straightener where stations have few inlets.

`further_searches` then runs what the study and the options ask for. Each further search is a trial
(`trials`) of a scalarised field: one with extra prices or limits, which a `Tilt` states.

- `access` plans access roads and pipes in turn.
- `alternatives` searches for plans that trade cost for something else. `trade_offs` chooses the
  scalarisations, and `shortlist` the plans to show.
"""

from tieback.gateway.kinds.plan.planning import KIND

__all__ = ["KIND"]
