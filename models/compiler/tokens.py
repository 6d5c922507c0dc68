"""Splits equations into names, numbers and signs, as people type or paste them."""

import re
from typing import NamedTuple, NoReturn

from parasitoid_lab.models.errors import InputError, quoted

MOST_CHARACTERS = 8000
_ALIKE = {
    "-": "−–—‒‐‑﹣－",
    "*": "×·⋅∗∙•⨯✕\u2062",  # the last is the invisible product sign of typeset formulas
    "/": "÷⁄∕",
    "'": "′’´",
    " ": "\u200b\u2061\ufeff",
}
_PLAIN = {ord(each): sign for sign, alike in _ALIKE.items() for each in alike}
BRACKETS = {"(": ")", "[": "]", "{": "}"}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SUNK = "₀₁₂₃₄₅₆₇₈₉"
_ON_THE_LINE = str.maketrans(f"⁻₋₊{_RAISED}{_SUNK}", "--+" + "0123456789" * 2)
NAME = re.compile(rf"[^\W\d{_RAISED}][^\W{_RAISED}]*")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern}(?:(?<=_)\{{[^\W{_RAISED}]+\}})?)"  # k_{1} is k_1
    rf"|(?P<raised>⁻?[{_RAISED}]+)|(?P<sunk>[₊₋][{_SUNK}]{{1,3}})"
    r"|(?P<sign>\*\*|[-+*/^()\[\]{},;='])|\S"
)


class Token(NamedTuple):
    kind: str  # number, name, sign, end, or sunk for the +1 of a subscript
    text: str
    line: int
    column: int
    written: str = ""  # the name as it was typed, if that held a generation, as N_t does

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"Line {self.line}, column {self.column}: {problem}", "equations")


def _tokens(text: str, line: int) -> list[Token]:
    """A line's tokens, without its comment or closing punctuation, and one that marks its end."""
    code = text.partition("#")[0].translate(_PLAIN).rstrip()
    code = code[:-1].rstrip() if code.endswith((",", ";", ".")) else code
    found = []
    for match in _TOKEN.finditer(code):
        token = Token(match.lastgroup or "", match[0].replace("**", "^"), line, match.start() + 1)
        if not token.kind:
            token.refuse(f"{quoted(token.text)} has no meaning in an equation.")
        elif token.kind == "raised":
            power = token.text.translate(_ON_THE_LINE)
            found += [
                token._replace(kind="sign", text="^"),
                token._replace(kind="number", text=power),
            ]
        elif token.kind == "name":
            found.append(token._replace(text=re.sub("[{}]", "", token.text)))
        elif token.kind == "sunk":
            found.append(token._replace(text=token.text.translate(_ON_THE_LINE)))
        else:
            found.append(token)
    return [*found, Token("end", "", line, len(code) + 1)]


def lines_of(text: str) -> list[str]:
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def split_up(text: str) -> list[list[Token]]:
    """The tokens of each line that has any."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"The equations have {len(text):,} characters, and may have {MOST_CHARACTERS:,}.",
            "equations",
        )
    lines = (_tokens(line, number) for number, line in enumerate(lines_of(text), 1))
    return [line for line in lines if len(line) > 1]


_SUBSCRIPTS = str.maketrans("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")


def subscripted(name: str) -> str:
    """`k_1` as k₁, where plain text has the letters for it."""
    letter, _, index = name.partition("_")
    lowered = index and all(ord(each) in _SUBSCRIPTS for each in index)
    return letter + index.translate(_SUBSCRIPTS) if lowered else name
