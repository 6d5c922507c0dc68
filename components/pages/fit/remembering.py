"""What becomes of the user's answers when the table, the group or the unit of area changes."""

from collections.abc import Collection

from parasitoid_lab.components.framework.state import CANDIDATE, State
from parasitoid_lab.components.pages.fit import answers, present
from parasitoid_lab.components.pages.fit.answers import CAPACITY, CAPACITY_UNIT, KEEP, ROLE
from parasitoid_lab.components.pages.fit.options import ANALYSIS, COLUMNS, EXAMPLE, GROUP, SHEET
from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.biocontrol.site import size_ratio
from parasitoid_lab.models.scenarios.rescaling import scaled

_NEW_TABLE = {"held.table", "held.pasted", EXAMPLE.key, SHEET.key, ANALYSIS.key}
# These answers say how to read a table's columns, so they do not hold for other columns.
_ABOUT_COLUMNS = (answers.TIMED_IN, answers.TRIAL_LENGTH, answers.COUNTED)
_THOSE_COLUMNS = {COLUMNS[role].key for role in ("time", "days", "daughters")}


def _restored(state: State, record: Record) -> State:
    """With the answers that were given for these rows. Any that only the form held can be undone."""
    theirs = {
        each: record.answers.get(each.key.removeprefix("fit.")) for each in answers.REMEMBERED
    }
    role = "candidate" if record.species == state[CANDIDATE] else "resident"
    restored = state.with_options({**theirs, ROLE: role, KEEP: None, answers.AREA: None})
    typed, system = answers.given(state, answers.OF_THE_FEMALE), present.system(state)
    if not typed or any(typed.items() <= each.answers.items() for each in system.records):
        return restored
    name = system.scenario.names[record.species]
    return restored.undoable(f"The answers are now those that you gave for {name}.")


def _in_a_free_role(state: State) -> State:
    """New trials take the role that has no fitted wasp, so that they replace none unasked."""
    own = present.record_of_wasp(state, answers.own_place(state))
    if own and not present.record_of_wasp(state, answers.other_place(state)):
        return state.with_options({ROLE: answers.other_role(state), KEEP: None})
    return state


def _with_units(state: State, changed: Collection[str]) -> State:
    """A typed number keeps the unit that it was typed in, whatever table or unit comes next."""
    if answers.LIFETIME.key in state.options:
        state = state.with_options({answers.LIFE_UNIT: state[answers.LIFE_UNIT]})
    if CAPACITY.key not in state.options:
        return state.with_options({CAPACITY_UNIT: None}) if CAPACITY.key in changed else state
    old, new = state[CAPACITY_UNIT], answers.unit(state)
    had_no_unit = old == "none" and not present.is_from_a_fit(state)
    if CAPACITY.key in changed or old in ("", new) or had_no_unit:
        return state.with_options({CAPACITY_UNIT: new})
    if size := size_ratio(new, old):
        return state.with_options({CAPACITY: scaled(state[CAPACITY], size), CAPACITY_UNIT: new})
    return state.with_options({CAPACITY: None})  # its unit stays, and the page asks again


def settle(state: State, changed: Collection[str]) -> State:
    """The state with its answers brought into line with the keys that the user has just `changed`."""
    if not (_NEW_TABLE | _THOSE_COLUMNS).isdisjoint(changed):
        stale = (each for each in _ABOUT_COLUMNS if each.key not in changed)
        state = state.with_options(dict.fromkeys(stale))
    new_rows = not (_NEW_TABLE | {GROUP.key}).isdisjoint(changed)
    if new_rows and ROLE.key not in changed and state[ANALYSIS] == "response":
        record = present.record_of_rows(state)
        state = _restored(state, record) if record else _in_a_free_role(state)
    return _with_units(state, changed)
