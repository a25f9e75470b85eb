"""Schedules drilling rigs. A tour is the wells that one rig drills, in order."""
