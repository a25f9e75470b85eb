"""The solver service: from a fixed-charge flow network to flows, with a bound."""
