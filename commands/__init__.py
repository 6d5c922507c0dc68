"""The commands. Each module has `register(commands)` and imports its models only when run."""
