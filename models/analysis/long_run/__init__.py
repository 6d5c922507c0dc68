"""Measurements on the attractor that a run reaches, and all the findings on one scenario."""
