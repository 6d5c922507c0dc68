"""Generations as papers print them, such as H_{t+1} and H(n), rewritten as H' and H."""

import re
from collections.abc import Collection
from typing import NamedTuple

from parasitoid_lab.models.compiler.tokens import BRACKETS, Token
from parasitoid_lab.models.errors import quoted

_IN_BRACKETS = re.compile(r"([(\[{]) ([^\W\d])(?: ([+-]) (\d{1,3}))? ([)\]}])")
_LOWERED = {"ₜ": "_t", "ₙ": "_n", "ₖ": "_k", "ᵢ": "_i"}
_USUAL = ("t", "n")  # letters for the generation, where no left side shows one
_LONGEST = 5  # tokens after a name: ( t + 1 )


class _Dated(NamedTuple):
    """A name with its generation: H_{t+1} is H, with the letter t and a shift of 1."""

    name: str
    letter: str
    shift: int
    length: int  # in tokens
    style: str  # "brackets" for H(t), "subscript" for H_t or H_{t}, "joined" for Ht


def _dated(line: list[Token], at: int) -> _Dated | None:
    """What the name at this place would be, if it ended in a generation."""
    text, ahead = line[at].text, line[at + 1 : at + 1 + _LONGEST]
    if line[at].kind != "name":
        return None
    found = _IN_BRACKETS.match(" ".join(each.text for each in ahead))
    if found and BRACKETS[found[1]] == found[5]:
        shift, length = int(found[3] + found[4]) if found[3] else 0, len(found[0].split()) + 1
        style = "subscript" if text.endswith("_") else "brackets"
        return _Dated(text.removesuffix("_"), found[2], shift, length, style)
    text = text[:-1] + _LOWERED.get(text[-1], text[-1])
    name, style = (text[:-2], "subscript") if text[-2:-1] == "_" else (text[:-1], "joined")
    if not name or not text[-1].isalpha():
        return None
    if ahead[0].kind == "sunk":
        return _Dated(name, text[-1], int(ahead[0].text), 2, style)
    if not at and [each.text for each in ahead[:3]] == ["+", "1", "="]:  # as copied from a PDF
        return _Dated(name, text[-1], 1, 3, style) if text[-1] in _USUAL else None
    return _Dated(name, text[-1], 0, 1, style)


class _Notation:
    """How one model writes its generations, as its left sides show."""

    def __init__(
        self, lines: list[list[Token]], variables: Collection[str], parameters: Collection[str]
    ) -> None:
        self.given = {*variables, *parameters}
        heads = [self.dated(line, 0) for line in lines]
        right = [(line, at) for line in lines for at in range(1, len(line) - 1)]
        primed = {line[0].text for line in lines if line[1].text == "'"}
        lagged = {each.name for place in right if (each := self.dated(*place)) and each.shift == -1}
        # The left sides are at t + 1, or else at t with the right sides at t − 1.
        self.next = 1 if primed or not lagged or any(each and each.shift for each in heads) else 0
        self.lefts = [
            each
            for each in heads
            if each
            and each.shift == self.next
            and (self.next or each.name in {*lagged, *variables})
        ]
        self.variables = primed | {each.name for each in self.lefts}
        self.quantities = {
            each.name if each and each.length > 1 else line[0].text
            for line, each in zip(lines, heads, strict=True)
            if each not in self.lefts
        } - self.variables
        self.used = {line[at].text for line, at in right if line[at + 1].text != "'"}

    def dated(self, line: list[Token], at: int) -> _Dated | None:
        found = _dated(line, at)
        bracketed = found and found.length > 1 and line[at + 1].text in BRACKETS
        if found and bracketed and line[at].text in self.given:
            return found._replace(name=line[at].text, style="brackets")  # its name may end in _
        return found

    def holds(self, found: _Dated, written: str) -> bool:
        """Whether this is a generation, and not a name of its own or a product with a missing sign."""
        styles = {each.style for each in self.lefts if each.letter == found.letter}
        if found.name not in self.variables | self.quantities:
            return False
        if found.length > 1:
            free = found.letter in _USUAL and found.letter not in self.given
            return bool(styles) or free or (found.letter == "t" and not found.shift)
        if written in self.variables | self.quantities:
            return False
        if found.style in styles:
            return True
        # Where only primes mark the generations, the H_t of H' = H*H_t is rather a threshold.
        usual = not self.lefts and found.letter in _USUAL and found.name not in self.used
        return found.style == "subscript" and written not in self.given and (bool(styles) or usual)

    def plain(self, line: list[Token]) -> list[Token]:
        """The line with each generation taken off its name, and a prime where that was the next."""
        tokens, at = [], 0
        while at < len(line):
            token, found = line[at], self.dated(line, at)
            if not found or not self.holds(found, token.text):
                self.refuse_product(token)
                tokens.append(token)
                at += 1
                continue
            self.check(found, line, at)
            tokens.append(token._replace(text=found.name, written=token.text))
            if found.shift == self.next and found.name in self.variables:
                tokens.append(token._replace(kind="sign", text="'"))
            at += found.length
        return tokens

    def refuse_product(self, token: Token) -> None:
        """Papers print a*P_t as aP_t, which must not become a parameter."""
        if token.kind != "name" or token.text in self.given | self.quantities | self.variables:
            return
        for left in self.lefts:
            factor, ending, rest = token.text.rpartition(f"{left.name}_{left.letter}")
            if factor and not rest and left.style == "subscript":
                token.refuse(
                    f"{quoted(token.text)} is one name. For a product, write {factor}*{ending}."
                )

    def check(self, found: _Dated, line: list[Token], at: int) -> None:
        """Refuse a generation that is neither the present nor the next, or that may be a sum."""
        name, letter = found.name, found.letter
        allowed = (self.next - 1, self.next) if name in self.variables else (0,)
        if found.shift not in allowed:
            line[at].refuse(
                f"{quoted(name)} is known only in the present generation and, for a variable, the "
                "next; for a delay, add a variable."
            )
        # Without brackets round a subscript, H_t+1 may be a sum.
        after = "".join(each.text for each in line[at + 1 : at + 3])
        unbracketed = any(each.length == 3 for each in self.lefts)
        if found.length == 1 and after == "+1" and unbracketed:
            line[at].refuse(
                f"{quoted(line[at].text + '+1')} could be the next generation or a sum. Write "
                f"{name}_{{{letter}+1}} for the one, or 1 + {line[at].text} for the other."
            )


def with_primes(
    lines: list[list[Token]], variables: Collection[str], parameters: Collection[str]
) -> list[list[Token]]:
    """The lines with H for each present value and H' for each next one."""
    notation = _Notation(lines, variables, parameters)
    return [notation.plain(line) for line in lines]
