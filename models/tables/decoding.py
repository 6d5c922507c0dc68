"""A text file's bytes as text, in whichever encoding it was saved."""

import codecs
import re

from parasitoid_lab.models.errors import InputError, quoted

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1256": "Arabic",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac_roman": "Western (old Mac)",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")
_AS_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def _strictly(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
        text.encode()
    except UnicodeDecodeError as error:
        line = len((content[: error.start] + b".").splitlines())
        raise InputError(f"Row {line} is not valid {quoted(encoding)} text.", "encoding") from None
    except LookupError, ValueError:
        raise InputError(f"{quoted(encoding)} is not a text encoding.", "encoding") from None
    return text


def _code_page(content: bytes) -> str:
    """The likeliest Windows code page, judged on the cells that are not plain ASCII."""
    pieces = dict.fromkeys(re.split(rb'[\r\n\t,;"]+', content))
    sample = b" ".join([piece for piece in pieces if not piece.isascii()][:500])[:20_000]
    # A detector needs more text than most tables hold. Lone accents among ASCII are Western.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best and best.encoding in CODE_PAGES else "cp1252"


def decode(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    if encoding := next((name for mark, name in _MARKS if content.startswith(mark)), encoding):
        return _strictly(content, encoding), []
    start = content[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > min(even, odd):
        return _strictly(content, "utf-16-be" if even > odd else "utf-16-le"), []
    if (
        start.startswith(b"%PDF")
        or len(re.findall(rb"[\0-\x08\x0e-\x1a]", start)) > len(start) / 20
    ):
        raise InputError("This is not a table. Save it as CSV, tab-separated text or xlsx.")
    text = content.decode("utf-8", "surrogateescape")
    stray = len(_STRAY.findall(text))
    if not stray:
        return text, []
    advice = "If names look wrong, choose the encoding (--encoding). Numbers are not affected."
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * stray:
        note = f"The file is UTF-8 but for {stray} byte(s), read as Western European. {advice}"
        return text.translate(_AS_WESTERN), [note]
    page = _code_page(content)
    note = f"The file does not name its encoding; it was read as {CODE_PAGES[page]} ({page})."
    return content.decode(page, "replace"), [f"{note} {advice}"]
