"""The table and its analysis for a state. Both are redone for each request, and nothing is kept."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

from parasitoid_lab.components.pages.fit import options
from parasitoid_lab.components.pages.fit.options import ANALYSIS, COLUMNS, EXAMPLE, NO_COLUMN, SHEET
from parasitoid_lab.components.state import Option, State
from parasitoid_lab.components.uploads import uploaded
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.analyses import ANALYSES, Report, analyse_table, suitable
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.fitting.ranking import Ranked, Ranking
from parasitoid_lab.models.tables.columns import Choices, candidates, groupings
from parasitoid_lab.models.tables.reader import read_tables
from parasitoid_lab.models.tables.table import Table

_FLAG = re.compile(r" \(--[^()]*\)")
_SPECIES = r"(species|spp?\.?|wasps?|strain)$"
_OWN_KEYS = {option.key for option in options.FITTING} - {EXAMPLE.key}
_REREAD = {"held.table", "held.pasted"} | {
    option.key for option in (EXAMPLE, ANALYSIS, SHEET, options.ENCODING, options.DECIMAL)
}


def without_flags(message: str) -> str:
    """A message for the page, where there are controls in place of the command's flags."""
    return _FLAG.sub("", message)


def origin(state: State) -> str | None:
    """Where the table comes from: `example`, `file`, `pasted`, or None if there is none."""
    if state[EXAMPLE]:
        return "example"
    if state.held.get("table"):
        return "file"
    pasted = state.held.get("pasted")
    return "pasted" if isinstance(pasted, str) and pasted.strip() else None


def title(state: State) -> str:
    match origin(state):
        case "example":
            return EXAMPLES[state[EXAMPLE]].title
        case "file" if isinstance(state.held["table"], dict):
            return str(state.held["table"].get("name"))[:120]
    return "Pasted table"


def tables(state: State) -> list[Table]:
    content: str | bytes
    match origin(state):
        case "example":
            content = EXAMPLES[state[EXAMPLE]].text
        case "file":
            content = uploaded(state.held["table"])[1]
        case "pasted":
            content = state.held["pasted"]
        case _:
            raise InputError("Choose a file, paste a table or open an example first.")
    encoding, decimal = (
        None if state[option] == "auto" else state[option]
        for option in (options.ENCODING, options.DECIMAL)
    )
    return read_tables(content, None, encoding, decimal)


def sheet(state: State, found: list[Table]) -> Table:
    named = [table for table in found if table.sheet == state[SHEET]]
    return (named or suitable(found, ANALYSES[state[ANALYSIS]], {}) or found)[0]


def choices(state: State) -> Choices:
    """The column for each role; where there is none, the number for every trial, if one is typed."""
    chosen: dict[str, str | None] = {}
    for role in ANALYSES[state[ANALYSIS]].roles:
        name = state[COLUMNS[role.key]]
        typed = state[options.CONSTANTS[role.key]] if role.constant else ""
        chosen[role.key] = (typed if name in ("", NO_COLUMN) else name) or None
    return chosen


def switches(state: State) -> dict[str, bool]:
    return {key: state[flag] for key, flag in options.SWITCHES.get(state[ANALYSIS], {}).items()}


@dataclass(frozen=True)
class Fitted:
    """A report, and the group in it that the page shows."""

    report: Report
    group: str
    model: str

    @property
    def result(self) -> Any:
        return self.report.results[self.group]

    @property
    def ranked(self) -> Ranked:
        """For attack trials: the model that was picked, or else the best."""
        ranking: Ranking = self.result
        return next(
            (m for m in ranking.models if m.fit.model.name == self.model), ranking.models[0]
        )


def fitted(state: State, table: Table | None = None) -> Fitted:
    table = table or sheet(state, tables(state))
    report = analyse_table(table, ANALYSES[state[ANALYSIS]], choices(state), **switches(state))
    group = state[options.GROUP]
    shown = group if group in report.results else next(iter(report.results))
    return Fitted(report, shown, state[options.MODEL])


def _cleared(state: State, stale: Iterable[Option[Any]]) -> State:
    return state.with_options(dict.fromkeys(stale))


def _guessed(state: State, table: Table) -> State:
    """The state with a likely column for each role that has none in this table."""
    roles = ANALYSES[state[ANALYSIS]].roles
    given = {role.key: state[COLUMNS[role.key]] for role in roles}
    kept = {key: name for key, name in given.items() if name in (NO_COLUMN, *table.names)}
    found = candidates(table, roles, kept)
    if "by" in found:
        found["by"] = groupings(table, _SPECIES)
    guesses: dict[Option[Any], Any] = {
        COLUMNS[role.key]: next(iter(found[role.key]), None if role.required else NO_COLUMN)
        for role in roles
        if role.key in found
    }
    return state.with_options(guesses | {SHEET: table.sheet})


def closed(state: State) -> State:
    """The state without its table."""
    gone = {"file": "table", "pasted": "pasted"}.get(origin(state) or "")
    held = {key: value for key, value in state.held.items() if key != gone}
    cleared = _cleared(replace(state, held=held), options.FITTING)
    return cleared.with_options({ANALYSIS: state[ANALYSIS]})


def _opened(state: State, name: str) -> State:
    """An example with its own settings."""
    depletion = options.SWITCHES["response"]["depletion"]
    cleared = _cleared(state, (*options.FITTING, options.NAME, options.RIVAL_NAME))
    return cleared.with_options({EXAMPLE: name, depletion: EXAMPLES[name].depletion or None})


def _for_new_table(state: State, table: Table) -> State:
    """A corrected table keeps the settings of the old; a different one starts without them."""
    chosen = {option: state[option] for option in COLUMNS.values() if state[option]}
    if set(chosen.values()) <= {NO_COLUMN, *table.names}:
        return _cleared(state, (option for option in chosen if chosen[option] == NO_COLUMN))
    return _cleared(state, (*options.OF_THE_TABLE, options.NAME, options.RIVAL_NAME))


def settle(state: State, changed: Collection[str]) -> State:
    """Make the newest table the one in use, and guess the columns that are not yet chosen."""
    new = [key for key in ("table", "pasted") if f"held.{key}" in changed and state.held.get(key)]
    example = state[EXAMPLE]
    if new:
        stale = [options.ENCODING, options.DECIMAL] if "table" in new else []
        state = state.with_options({ANALYSIS: state[ANALYSIS], EXAMPLE: None})
        state = _cleared(state, (*stale, *(options.OF_THE_TABLE if example else ())))
        if "table" not in new:
            state = replace(state, held={"pasted": state.held["pasted"]})
    elif example and (EXAMPLE.key in changed or set(state.options).isdisjoint(_OWN_KEYS)):
        state = _opened(state, example)
    elif example and EXAMPLES[example].analysis != state[ANALYSIS]:
        state = _opened(
            state, next(n for n, e in EXAMPLES.items() if e.analysis == state[ANALYSIS])
        )
    elif ANALYSIS.key in changed or SHEET.key in changed:
        state = _cleared(state, (*COLUMNS.values(), options.GROUP, options.MODEL))
    if any(key.startswith("fit.column.") or key == options.GROUP.key for key in changed):
        state = _cleared(state, (options.MODEL, options.NAME))
    if not origin(state) or (changed and _REREAD.isdisjoint(changed)):
        return state
    try:
        table = sheet(state, tables(state))
    except InputError:
        return state  # the view reports it, beside the controls that may mend it
    return _guessed(_for_new_table(state, table) if new else state, table)
