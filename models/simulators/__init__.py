"""Simulations by individuals and in space, and their replicates."""
