"""What a user states: the built-in family's parameters, scenarios, presets and their uncertainty."""
