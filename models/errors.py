"""The one error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause; `field` is its path, if it has one."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


def quoted(value: object, limit: int = 60) -> str:
    """A user's value as it may stand in a message: one short, printable line."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[: limit + 1])
    return f"“{text[:limit]}…”" if len(text) > limit else f"“{text}”"
