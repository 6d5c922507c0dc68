"""Lessons as data: what a lesson may ask of the model, and how answers are marked."""
