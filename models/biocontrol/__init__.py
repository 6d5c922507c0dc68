"""Whether to release a candidate enemy against a pest that may already have a resident one."""
