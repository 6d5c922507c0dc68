"""The table that the browser holds, and the settings that go with it."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from parasitoid_lab.components.framework.protocol import stamp
from parasitoid_lab.components.framework.state import Option, State
from parasitoid_lab.components.framework.uploads import uploaded
from parasitoid_lab.components.pages.fit import options
from parasitoid_lab.components.pages.fit.options import ANALYSIS, COLUMNS, EXAMPLE, NO_COLUMN, SHEET
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import intake
from parasitoid_lab.models.fitting.analyses import Settings
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.tables.divisions import species_column
from parasitoid_lab.models.tables.guessing import Guess
from parasitoid_lab.models.tables.reader import read_tables
from parasitoid_lab.models.tables.roles import Choice, Choices
from parasitoid_lab.models.tables.table import Table

_FLAG = re.compile(r" \((--|the command )[^()]*\)")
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


def identity(state: State, group: str) -> str:
    """What a set of rows is called in a record. A corrected file of the same name is the same table."""
    name = title(state)
    if origin(state) == "pasted":
        name += f" {stamp(state.held['pasted'])[:6]}"
    sheet = state[SHEET] if origin(state) == "file" else ""
    return " · ".join(filter(None, (name[:100], sheet[:40], group[:50])))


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
    return (named or intake.suitable(found, options.analysis_of(state), {}) or found)[0]


def given(state: State) -> Choices:
    """The column for each role that is settled; or else the number for every trial, if one is typed."""
    chosen: dict[str, Choice] = {}
    for role in options.analysis_of(state).roles:
        typed = state[options.CONSTANTS[role.key]] if role.constant else ""
        if state[COLUMNS[role.key]] or typed:
            chosen[role.key] = options.column(state, COLUMNS[role.key]) or typed or None
    if first := chosen.get("by"):
        others = (options.column(state, option) for option in options.ALSO_BY)
        chosen["by"] = (str(first), *filter(None, others))
    return chosen


def guessed(state: State, table: Table) -> Guess:
    return intake.guessed(table, options.analysis_of(state), given(state))


def settings(state: State) -> Settings:
    own = {key: state[options.SETTINGS[key]] for key in options.analysis_of(state).settings}
    own |= {"blank": "zero" if state[options.BLANK] else None}
    own |= {"model": state[options.MODEL] if state[ANALYSIS] == "response" else None}
    return {key: value for key, value in own.items() if value}


def filters(state: State) -> list[str]:
    chosen = ((options.column(state, column), state[value]) for column, value in options.FILTERS)
    return [f"{column}={value}" for column, value in chosen if column and value]


def _cleared(state: State, stale: Iterable[Option[Any]]) -> State:
    return state.with_options(dict.fromkeys(stale))


def _names(state: State, table: Table) -> set[str]:
    """What a column's option may hold: a name in the table as it is, or as it would be reshaped."""
    reshaped = intake.guessed(table, options.analysis_of(state), {}).table
    return {NO_COLUMN, *table.names, *reshaped.names}


def _with_guesses(state: State, table: Table) -> State:
    """The state with a column for each role that has none in this table, unless that is in doubt."""
    names, roles = _names(state, table), options.analysis_of(state).roles
    state = _cleared(state, (each for each in COLUMNS.values() if state[each] not in names))
    found, known = guessed(state, table).choices, given(state)
    if found.get("by", "") is None:
        found["by"] = species_column(table)
    guesses: dict[Option[Any], Any] = {
        COLUMNS[role.key]: found[role.key] or NO_COLUMN
        for role in roles
        if role.key in found and role.key not in known
    }
    return state.with_options(guesses | {SHEET: table.sheet})


def _moved(state: State, changed: Collection[str]) -> State:
    """A column that is given a role gives up its old one, and a filter's value goes with its column."""
    roles = [role for role in options.analysis_of(state).roles if role.kind != "label"]
    taken = {state[COLUMNS[role.key]] for role in roles if COLUMNS[role.key].key in changed}
    freed = {
        option: None if role.required else NO_COLUMN
        for role in roles
        if (option := COLUMNS[role.key]).key not in changed and state[option] in taken - {""}
    }
    stale = (
        value
        for column, value in options.FILTERS
        if column.key in changed and value.key not in changed
    )
    return _cleared(state.with_options(freed), stale)


def closed(state: State) -> State:
    """The state without its table."""
    gone = {"file": "table", "pasted": "pasted"}.get(origin(state) or "")
    held = {key: value for key, value in state.held.items() if key != gone}
    cleared = _cleared(replace(state, held=held), options.FITTING)
    return cleared.with_options({ANALYSIS: state[ANALYSIS]})


def _opened(state: State, name: str) -> State:
    """An example with its own settings."""
    depletion = options.SETTINGS["depletion"]
    cleared = _cleared(state, (*options.FITTING, options.NAME, options.RIVAL_NAME))
    return cleared.with_options({EXAMPLE: name, depletion: EXAMPLES[name].depletion or None})


def _for_new_table(state: State, table: Table) -> State:
    """A corrected table keeps the settings of the old; a different one starts without them."""
    chosen = {option: state[option] for option in COLUMNS.values() if state[option]}
    if set(chosen.values()) <= _names(state, table):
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
        if "table" not in new and "table" in state.held:
            state = replace(state, held={"pasted": state.held["pasted"]})
            state = state.undoable("The pasted table has replaced the file.")
    elif example and (EXAMPLE.key in changed or set(state.options).isdisjoint(_OWN_KEYS)):
        state = _opened(state, example)
    elif example and EXAMPLES[example].analysis != state[ANALYSIS]:
        state = _opened(
            state, next(n for n, e in EXAMPLES.items() if e.analysis == state[ANALYSIS])
        )
    elif ANALYSIS.key in changed or SHEET.key in changed:
        state = _cleared(state, (*COLUMNS.values(), *options.ALSO_BY, options.GROUP, options.MODEL))
        state = _cleared(state, (option for each in options.FILTERS for option in each))
    if any(key.startswith("fit.column.") for key in changed):
        state = _cleared(state, (options.MODEL, options.NAME))
    state = _cleared(_moved(state, changed), [options.NAME] * (options.GROUP.key in changed))
    settled = len(given(state)) == len(options.analysis_of(state).roles)
    if not origin(state) or (changed and _REREAD.isdisjoint(changed) and settled):
        return state
    try:
        table = sheet(state, tables(state))
    except InputError:
        return state  # the view reports it, beside the controls that may mend it
    return _with_guesses(_for_new_table(state, table) if new else state, table)
