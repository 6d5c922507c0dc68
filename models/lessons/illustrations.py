"""The names of the drawings that a lesson may show. `components/illustrations` has the drawings."""

NAMES = ("life-cycle", "laying", "larvae", "red-scale", "hyperparasitoid")
