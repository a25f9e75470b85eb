"""Turns plans that were traced on the mesh into one finished plan on the ground.

A field and the solver's best few plans go in. One plan comes out, with straightened corridors, a
line and a size for each pipe, and its true cost. It comes with warnings for its reader.

`drawing` runs those stages in order. `selection` chooses among the straightened plans. If
none will do, `stretches` straightens the plan on the mesh piece by piece. `wellheads` moves the
corridors off the wellheads, if the study sets a clearance, and `passed_wellheads` does so for
shared lines. `plan_warnings` says what the chosen one could not achieve.
"""
