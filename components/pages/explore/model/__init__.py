"""Explore, for a model with typed equations or a schedule."""
