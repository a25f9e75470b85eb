"""Rechecks a plan against every rule of its field, from its drawn lines alone."""
