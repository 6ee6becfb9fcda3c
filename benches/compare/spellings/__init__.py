"""Hunts for cliffs: pairs of queries that mean the same, or nearly, and differ greatly in time."""
