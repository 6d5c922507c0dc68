"""Numbers and names as people read them."""


def amount(value: float | None, digits: int = 3, none: str = "–") -> str:
    """A number to a few significant digits, with commas, and in powers of ten at the extremes."""
    if value is None or value != value:
        return none
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-3 <= abs(rounded) < 1e9:
        short = f"{value:.{digits}g}".replace("e+", "e").replace("e0", "e").replace("e-0", "e-")
        return short.replace("-", "−")
    return f"{rounded:,.12g}".replace("-", "−")


def shortened(text: str, longest: int = 40) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"
