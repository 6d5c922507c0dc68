"""Reads typed equations into a graph. Nothing in the text is ever executed."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

from parasitoid_lab.models.compiler.generations import with_primes
from parasitoid_lab.models.compiler.graph import Graph, Node
from parasitoid_lab.models.compiler.tokens import BRACKETS, Token, lines_of, split_up
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.paths import did_you_mean

DEEPEST_BRACKETS = 50
FUNCTIONS = {"exp": 1, "ln": 1, "sqrt": 1, "abs": 1, "min": 2, "max": 2}  # and their arguments
_BINARY = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide"}


class Line(NamedTuple):
    number: int
    name: str
    is_next: bool  # a variable's next value, and not a quantity for later lines
    value: Node
    comment: str = ""


class _Reader:
    def __init__(self, variables: Sequence[str], parameters: Sequence[str]) -> None:
        self.graph, self.variables = Graph(), variables
        self.names = {name: self.graph.input("state", at) for at, name in enumerate(variables)}
        self.names |= {
            name: self.graph.input("parameter", at) for at, name in enumerate(parameters)
        }
        self.following: dict[str, Node] = {}  # the next values that earlier lines have given
        self.later: dict[str, int] = {}  # the line that defines each quantity
        self.rest: list[Token] = []  # the line's remaining tokens, last first
        self.depth = 0

    def take(self, *texts: str) -> bool:
        """Whether these tokens come next, and if so pass over them."""
        found = tuple(token.text for token in self.rest[: -len(texts) - 1 : -1]) == texts
        del self.rest[len(self.rest) - len(texts) * found :]
        return found

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.rest[-1]
        if token.kind in ("name", "number") or token.text in BRACKETS:
            token.refuse(f"{quoted(token.text)} has no sign before it. For a product, write *.")
        hints = {",": " Decimals take a point.", ";": " Give each equation a line of its own."}
        found = "the line ends" if token.kind == "end" else f"there is {quoted(token.text)}"
        token.refuse(f"{found} where {wanted} should be.{hints.get(token.text, '')}")

    def joined(self, signs: str, part: Callable[[], Node]) -> Node:
        value = part()
        while (sign := self.rest[-1].text) and sign in signs:
            self.rest.pop()
            value = value.apply(_BINARY[sign], part())
        return value

    def sum(self) -> Node:
        return self.joined("+-", lambda: self.joined("*/", self.power))

    def take_e(self) -> bool:
        """Whether e^ comes next, in a model that has no e of its own, and if so pass over the e."""
        ahead = [token.text for token in self.rest[:-6:-1]]
        if ahead[:2] != ["e", "^"] or "e" in self.names or "e" in self.later:
            return False
        power = ahead[3:] if ahead[2] in ("+", "-") else ahead[2:]
        if power[1:2] in (["*"], ["/"]):
            self.rest[-1].refuse(
                "it is unclear where this power ends. Write it in brackets: e^(…)."
            )
        return self.take("e")

    def power(self) -> Node:
        """Signed powers, which group from the right."""
        tower: list[tuple[bool, Node | None]] = []  # None stands for the e of e^x
        while not tower or self.take("^"):
            negative = False
            while self.rest[-1].text in ("+", "-"):
                negative ^= self.rest.pop().text == "-"
            tower.append((negative, None if self.take_e() else self.atom()))
        value = self.graph.number(1)
        for negative, base in reversed(tower):
            if base is None:
                value = value.apply("exp")
            else:
                value = base if value.is_number(1) else base.apply("power", value)
            value = -value if negative else value
        return value

    def bracketed(self, opening: Token, listed: bool = False) -> list[Node]:
        self.depth += 1
        if self.depth > DEEPEST_BRACKETS:
            opening.refuse(f"brackets may go {DEEPEST_BRACKETS} deep.")
        values = [self.sum()]
        while listed and self.take(","):
            values.append(self.sum())
        if not self.take(BRACKETS[opening.text]):
            self.unexpected(f"the end of the bracket from column {opening.column}")
        self.depth -= 1
        return values

    def atom(self) -> Node:
        if self.rest[-1].kind not in ("number", "name") and self.rest[-1].text not in BRACKETS:
            self.unexpected("a number or a name")
        token = self.rest.pop()
        if token.kind == "number":
            mantissa = token.text.lower().partition("e")[0]
            if math.isinf(value := float(token.text)) or (value == 0 and float(mantissa)):
                token.refuse(f"{quoted(token.text)} is beyond the range of the arithmetic.")
            return self.graph.number(value)
        if token.text == "[" and self.rest[-1].kind == "name" and self.rest[-2].text == "]":
            token.refuse(
                "square brackets round one name may mean an index or a concentration. Leave them out."
            )
        if token.text in BRACKETS:
            return self.bracketed(token)[0]
        return self.call(token) if token.text in FUNCTIONS else self.named(token)

    def call(self, name: Token) -> Node:
        opening, count = self.rest[-1], FUNCTIONS[name.text]
        if not any(map(self.take, BRACKETS)):
            name.refuse(
                f"{name.text} needs brackets, as in {name.text}({', '.join('xy'[:count])})."
            )
        value, *more = self.bracketed(opening, listed=True)
        if bool(more) != (count > 1):
            name.refuse(f"{name.text} takes {'two or more values' if count > 1 else 'one value'}.")
        if count == 1:
            return value.apply("power", 0.5) if name.text == "sqrt" else value.apply(name.text)
        for other in more:
            value = value.apply(name.text, other)
        return value

    def named(self, token: Token) -> Node:
        name, shown = token.text, quoted(token.text)
        if name not in self.names:
            token.refuse(self.unknown(name))
        if token.written != name and token.written in self.names:
            token.refuse(
                f"{quoted(token.written)} is a parameter, but also reads as the present {shown}. "
                "Remove the parameter, or rename it."
            )
        if name not in self.variables or not self.take("'"):
            return self.names[name]
        if name not in self.following:
            token.refuse(
                f"the next value of {shown} can be used only after the line that gives it."
            )
        return self.following[name]

    def unknown(self, name: str) -> str:
        shown = quoted(name)
        if name in ("log", "log10", "log2"):
            return f"{shown} is not known. Write ln for the natural logarithm."
        if name in self.later:
            return f"{shown} is used before line {self.later[name]} has defined it."
        for cut in range(1, min(len(name), 40)):
            if name[:cut] in self.names and name[cut:] in self.names:
                return f"{shown} is one name, with no value. For a product, write {name[:cut]}*{name[cut:]}."
        if self.rest[-1].text == "(":
            return f"{shown} is not a function. These are: {', '.join(FUNCTIONS)}."
        return f"{shown} has no value: add it to the parameters.{did_you_mean(name, self.names)}"

    def line(self, read: list[Token], done: Sequence[Line]) -> Line:
        self.rest, head = read[:0:-1], read[0]
        name, shown = head.text, quoted(head.text)
        is_next = self.take("'")
        if head.kind != "name" or not self.take("="):
            head.refuse("a line reads H' = … for a variable's next value, or f = … for a quantity.")
        if earlier := next((each for each in done if each.name == name), None):
            head.refuse(f"{shown} was already defined on line {earlier.number}.")
        if is_next and name not in self.variables:
            head.refuse(f"{shown} has a next value, so it needs a starting one: add it to start.")
        if not is_next and name in self.variables:
            head.refuse(f"{shown} is a variable. For its next value, write {name}' = ….")
        if not is_next and (name in self.names or name in FUNCTIONS):
            head.refuse(f"{shown} is already a {'function' if name in FUNCTIONS else 'parameter'}.")
        value = self.sum()
        if self.rest[-1].kind != "end":
            self.unexpected("the end of the line")
        (self.following if is_next else self.names)[name] = value
        return Line(head.line, name, is_next, value)


def read(text: str, variables: Sequence[str], parameters: Sequence[str]) -> list[Line]:
    """The lines of a model, in which each variable has exactly one next value."""
    written, split = lines_of(text), with_primes(split_up(text), variables, parameters)
    reader, lines = _Reader(variables, parameters), list[Line]()
    reader.later = {each[0].text: each[0].line for each in split if each[1].text == "="}
    for each in split:
        comment = written[each[0].line - 1].partition("#")[2].strip()
        lines.append(reader.line(each, lines)._replace(comment=comment))
    for name in variables:
        if all(line.name != name for line in lines):
            raise InputError(f"{quoted(name)} has a start but no line {name}' = ….", "equations")
    return lines
