"""From the tables in a file to the rows that an analysis takes. The page and the commands share it."""

from collections.abc import Sequence

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting import controls, doubts, trials
from parasitoid_lab.models.fitting.analyses import ANALYSES, Analysis, Settings
from parasitoid_lab.models.tables import columns, divisions
from parasitoid_lab.models.tables.candidates import NO_COUNT
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.guessing import Guess, guess
from parasitoid_lab.models.tables.notations import with_percentages
from parasitoid_lab.models.tables.reshaping import filtered
from parasitoid_lab.models.tables.roles import Choices
from parasitoid_lab.models.tables.table import Table, first_few, in_full, listed
from parasitoid_lab.models.tables.vocabulary import words

PREDATOR = (
    "The table speaks of prey, or of hosts that are killed, but this is a parasitoid's equation, in "
    "which a host can be met again. If they were not replaced, turn on depletion (--depletion): the "
    "estimates and the best model may change."
)
# A column that only renames one of these, such as a code for each density, divides nothing further.
_DESIGNS = [
    ("hosts", "parasitoids", "time", "first", "second"),
    *((key,) for key in ("hosts", "parasitoids", "time", "block", "age", "generation", "date")),
]
_SETTINGS = {"hosts": "host density", "parasitoids": "number of females", "time": "trial length"}


def guessed(table: Table, analysis: Analysis, given: Choices) -> Guess:
    """The guess is of the table as reshaped, which it holds."""
    named = [table.find(name) for name in given.values() if isinstance(name, str)]
    table = analysis.reshape(with_percentages(table), named)
    roles = analysis.adapt(table) or analysis.roles
    return guess(table, roles, given, analysis.forms, analysis.doubts, analysis.implies)


def suitable(tables: list[Table], analysis: Analysis, given: Choices) -> list[Table]:
    """The sheets that have every column that is named, and a likely one for each other need."""
    names = {role.key: role for role in analysis.roles if isinstance(given.get(role.key), str)}
    return [
        table
        for table in tables
        if (found := guessed(table, analysis, given)).suits
        and all(role.constant or found.table.find(str(given[key])) for key, role in names.items())
    ]


def choose_sheet(
    tables: list[Table], analysis: Analysis, given: Choices
) -> tuple[Table, list[str]]:
    """The first sheet that suits, with a warning if others do too."""
    if len(tables) == 1:
        return tables[0], []
    found = suitable(tables, analysis, given)
    names = listed([table.sheet or "" for table in found or tables])
    if not found:
        usual = analysis.forms[0] if analysis.forms else ()
        needs = listed(
            [role.label for role in analysis.roles if role.required or role.key in usual]
        )
        raise InputError(
            f"No sheet has recognisable columns for {needs}. The sheets are {names}. "
            "Name the sheet (--sheet) and its columns.",
            "sheet",
        )
    several = f"The sheets {names} all suit. Only the first was fitted; --sheet picks another."
    return found[0], [several] * (len(found) > 1)


def _confounded(table: Table, selection: Selection, dividing: dict[str, list[str]]) -> str | None:
    """A warning if each species or treatment had its own density, number of females or length."""
    # Other columns of numbers may be the same setting in other units, or an outcome.
    kinds = [c.name for c in table.columns if not c.numeric or NO_COUNT.search(words(c.name))]
    pairs = [(name, dividing[name], key) for name in dividing if name in kinds for key in _SETTINGS]
    if "by" in selection.values:  # groups that are fitted apart need no common length or females
        pairs.insert(0, (selection.names["by"], selection["by"].tolist(), "hosts"))
    for name, labels, key in pairs:
        if key in selection.values and (
            own := divisions.own_settings(name, labels, selection[key])
        ):
            shown = [f"{own[label]:,.4g} for {quoted(label)}" for label in own]
            return (
                f"Each group in {in_full(name)} had its own {_SETTINGS[key]}: "
                f"{first_few(shown, 4)}. So these trials cannot tell an "
                f"effect of {_SETTINGS[key]} from a difference between those groups."
            )
    return None


def taken(
    table: Table,
    analysis: Analysis,
    choices: Choices,
    settings: Settings,
    where: Sequence[str] = (),
) -> tuple[Selection, list[str]]:
    """Filter, select and check a table's rows, and warn of what a fit of them would overlook.

    The arguments are those of `Study`. Returns the rows, ready to fit, and the names of the
    unused columns whose groups those rows pool.
    """
    for key, setting in analysis.settings.items():
        if key in settings:
            setting.check(key, settings[key])
    total, table = len(table.rows), filtered(table, where)
    zero = settings.get("blank", analysis.blank(choices)) == "zero"
    chosen = columns.select(table, analysis.roles, choices, zero)
    if where:
        chosen = chosen.warn(f"The filter keeps {len(table.rows):,} of {total:,} rows.")
    selection = analysis.prepare(chosen, settings)
    # A census is looked at before its samples are averaged, which would hide their groups.
    rows = chosen if {"date", "generation"} & set(chosen.values) else selection
    dividing = divisions.unused(table, rows)
    if "attacked" in selection.values:
        selection = selection.warn(doubts.about_counted_hosts(selection))
        selection = selection.warn(_confounded(table, selection, dividing))
    if pooled := divisions.pooled(dividing, rows, _DESIGNS):
        apart = "Fit them apart (--by), or keep" if analysis.has_groups else "If they differ, keep"
        selection = selection.warn(
            f"{listed(pooled, 4)} divide{'s' * (len(pooled) == 1)} the rows into groups, which are "
            f"pooled here. {apart} only some rows (--where)."
        )
    if analysis is ANALYSES["response"]:
        selection = selection.warn(controls.unmarked(table, selection))
        if not settings.get("depletion") and trials.of_a_predator(table, chosen):
            selection = selection.warn(PREDATOR)
    return selection, pooled
