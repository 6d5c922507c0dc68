"""The settings of one axis: a parameter or a ratio, a range, a number of cells and a scale."""

from collections.abc import Callable, Collection
from typing import Any

from parasitoid_lab.components.controls.choices import default_span
from parasitoid_lab.components.framework.state import (
    Option,
    State,
    choice_option,
    number_option,
    text_option,
)
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.errors import InputError

NONE = "none"
SCALES = {"linear": "Linear", "log": "Log"}
_LOG_SPAN = 1000  # the ratio of the ends, when a range that starts at 0 is put on a log scale
Span = tuple[float, float, bool]


class Range:
    """The options `maps.NAME`, `…_over`, `…_low`, `…_high`, `…_cells` and `…_scale`."""

    def __init__(
        self,
        name: str,
        label: str,
        suggested: Callable[[State], str],
        cells: int | Callable[[State], int],
        unit: str = "cells",
        span: Callable[[State, str], Span] = default_span,
    ) -> None:
        key, self.label, self.unit = f"maps.{name}", label, unit
        self._suggested, self._span = suggested, span
        self.parameter = text_option(key, label, lambda state: suggested(state).partition("/")[0])
        self.over = text_option(f"{key}_over", f"{label}: divided by", self._divisor)
        self.low = number_option(
            f"{key}_low", f"{label}: from", lambda s: self._span_in_force(s)[0]
        )
        self.high = number_option(
            f"{key}_high", f"{label}: to", lambda s: self._span_in_force(s)[1]
        )
        self.cells = number_option(f"{key}_cells", f"{label}: {unit}", cells, low=2, whole=True)
        self.scale = choice_option(
            f"{key}_scale",
            f"{label}: scale",
            SCALES,
            lambda state: "log" if self._span_in_force(state)[2] else "linear",
        )
        self._limits: tuple[Option[Any], ...] = (self.low, self.high, self.scale)

    @property
    def options(self) -> tuple[Option[Any], ...]:
        return self.parameter, self.over, self.low, self.high, self.cells, self.scale

    def _divisor(self, state: State) -> str:
        chosen = self.parameter.key in state.options
        return NONE if chosen else self._suggested(state).partition("/")[2] or NONE

    def path(self, state: State) -> str:
        parameter, over = state[self.parameter], state[self.over]
        return parameter if NONE in (parameter, over) else f"{parameter}/{over}"

    def _span_in_force(self, state: State) -> Span:
        """What the user typed, and for the rest what suits the parameter."""
        path = self.path(state)
        low, high, log = (0.0, 1.0, False) if path == NONE else self._span(state, path)
        typed = {each: state[each] for each in self._limits if each.key in state.options}
        log = (
            typed[self.scale] == "log"
            if self.scale in typed
            else log and typed.get(self.low, 1) > 0
        )
        low = high / _LOG_SPAN if log and low <= 0 else low
        return typed.get(self.low, low), typed.get(self.high, high), log

    def axis(self, state: State) -> Axis:
        low, high, log = self._span_in_force(state)
        if low >= high:
            raise InputError(
                f"“{self.label}” has an empty range: {low:g} is not below {high:g}. Change either end.",
                self.low.key,
            )
        return Axis(self.path(state), low, high, state[self.cells], log)

    def reset(self, state: State, path: str | None = None) -> State:
        """The axis on another parameter, or on its default, over that parameter's own range."""
        parameter, _, over = (path or "").partition("/")
        cleared = dict.fromkeys(self._limits)
        return state.with_options({self.parameter: parameter, self.over: over} | cleared)

    def settled(self, state: State, changed: Collection[str]) -> State:
        """A new parameter drops the old one's range. A link may give a ratio whole."""
        if "/" in state[self.parameter]:
            parameter, _, over = state[self.parameter].partition("/")
            state = state.with_options({self.parameter: parameter, self.over: over})
        elif self.parameter.key in changed and self.over.key not in changed:
            state = state.with_options({self.over: None})
        if self.parameter.key in changed or self.over.key in changed:
            stale = [each for each in self._limits if each.key not in changed]
            return state.with_options(dict.fromkeys(stale))
        if self.low.key in changed or self.high.key in changed:
            # The other end would otherwise move with the sliders, and could pass this one.
            return state.with_options({end: state[end] for end in (self.low, self.high)})
        return state
