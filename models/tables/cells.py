"""What one cell means: a number in either notation, a gap, or text."""

import math
import re
import unicodedata

Cell = str | float

_GAPS = {"", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "nd", "n.d.", "null", "none", "missing"}
_GAPS |= {"-", "--", "–", "—", ".", "?"}
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/¡ ]*[!?]|#n/?[avd]", re.IGNORECASE)
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")
_NOTATION = (
    r"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{0} '’]\d{{3}})+)(?:[{1}]\d*)?|[{1}]\d+)(?:[eE][+-]?\d+)?"
)
_NUMBER = {
    ".": re.compile(_NOTATION.format(",", "."), re.ASCII),
    ",": re.compile(_NOTATION.format(".", ","), re.ASCII),
}
_LONGEST_NUMBER = 60  # characters. A longer cell is text, and is not worth matching


def text(cell: Cell) -> str:
    """A cell as one tidy line: no padding, no invisible characters, accents composed."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())


def folded(name: str) -> str:
    """A name without its case, accents and padding, for comparing."""
    letters = unicodedata.normalize("NFKD", text(name).casefold())
    return "".join(c for c in letters if not unicodedata.combining(c))


def is_blank(cell: Cell) -> bool:
    """Empty, or a dash: what people leave where there was nothing to count."""
    return not str(cell).strip().strip("-–—")


def is_gap(cell: Cell) -> bool:
    """Whether the cell says that there is no value: blank, NA or a spreadsheet's error."""
    if isinstance(cell, float):
        return math.isnan(cell)
    word = text(cell).lower()
    return word in _GAPS or bool(_SPREADSHEET_ERROR.fullmatch(word))


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that can read it. `1,200` has two values."""
    if isinstance(cell, float):
        return {".": cell, ",": cell}
    if len(cell) > _LONGEST_NUMBER:
        return {}
    if cell.isascii() and cell.isdigit():
        return {".": float(cell), ",": float(cell)}
    word = unicodedata.normalize("NFKC", text(cell)).replace("−", "-")
    if any(unicodedata.category(c) == "No" for c in cell):  # 12² is 12 with a footnote, not 122
        return {}
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", word).replace(",", "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(word)
    }


def number(cell: Cell, otherwise: float = math.nan) -> float:
    """The cell's value, with a decimal point if it could have either mark."""
    return next(iter(readings(cell).values()), otherwise)


def is_number(cell: Cell) -> bool:
    return bool(readings(cell))


def is_word(cell: Cell) -> bool:
    return not is_number(cell) and not is_gap(cell)
