"""Numbers as people read them."""


def amount(value: float | None, digits: int = 3, none: str = "–") -> str:
    """A number to a few significant digits, with commas, and in powers of ten at the extremes."""
    if value is None or value != value:
        return none
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-3 <= abs(rounded) < 1e9:
        return (
            f"{value:.{digits}g}".replace("e+", "e")
            .replace("e0", "e")
            .replace("e-0", "e-")
            .replace("-", "−")
        )
    return f"{rounded:,.12g}".replace("-", "−")
