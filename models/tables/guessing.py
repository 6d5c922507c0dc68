"""Which column plays which part. Both heading and values must fit, and a doubt becomes a question."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from parasitoid_lab.models.tables.candidates import Candidate, ColumnView, candidate, suited
from parasitoid_lab.models.tables.questions import Guess, Implies, Question
from parasitoid_lab.models.tables.roles import Choices, Forms, Role
from parasitoid_lab.models.tables.table import Table

Doubts = Callable[[Mapping[str, ColumnView]], dict[str, str]]
"""From the column for each role, the roles whose column the others' values cast doubt on, and why."""
_Found = dict[str, list[Candidate]]

_CLOSELY = 0.6  # a correlation with the outcome that an unrelated column hardly reaches
_UNEVEN = 3  # rows at the commonest level over those at the rarest. A design is more even


def _pick(role: Role, found: list[Candidate]) -> ColumnView | None:
    """The one column that is beyond doubt. Any that suits as well as it does must hold the same."""
    plain = [each for each in found if each.plain and not each.doubtful]
    if not plain and (role.strict or not found or any(each.doubtful for each in found)):
        return None
    best = min(plain or found, key=lambda each: each.rank)
    weak = best.rank >= len(role.patterns)  # as "n" is, which does not outweigh even a doubtful one
    rivals = [
        each
        for each in found
        if not plain or (each.rank <= best.rank and (weak or role.strict or not each.doubtful))
    ]
    return best.view if not rivals[1:] or len({each.view.labels for each in rivals}) == 1 else None


def _without_shares(role: Role, found: list[Candidate], bounds: list[Candidate]) -> list[Candidate]:
    """Under a heading such as “parasitism”, values that no count could have are left for a share."""

    def counts(view: ColumnView) -> bool:
        shares = view.fractional and not re.search("mean", view.whole)
        return not shares and (not bounds or any(view.within(each.view) for each in bounds))

    return [
        each
        for each in found
        if not re.fullmatch(role.or_share, each.view.whole) or counts(each.view)
    ]


def _at_least_their_part(
    role: Role, found: list[Candidate], part: ColumnView, free: list[ColumnView]
) -> list[Candidate]:
    """Hosts offered are never fewer than those attacked, and the two rise together."""
    kept = [each for each in found if part.within(each.view)] or [
        each
        for each in found
        if each.plain and not each.doubtful and each.rank < len(role.patterns)
    ]
    if not kept or any(each.plain for each in kept):
        strong = [each for each in kept if each.plain and each.rank < len(role.patterns)]
        closest = max(strong, key=lambda each: part.follows(each.view), default=None)
        best = min((each.rank for each in strong), default=0)
        return [each._replace(rank=best) if each is closest else each for each in kept]
    least = max(_CLOSELY, *(part.follows(each.view) for each in kept))
    closer = (
        Candidate(view, 0, False, True)
        for view in suited(role, free)
        if part.within(view)
        and part.follows(view) > least
        and not re.search(role.unless, view.whole)
    )
    return [*kept, *closer]


def _contested(role: Role, found: list[Candidate], free: list[ColumnView]) -> list[Candidate]:
    """Beside wasps that emerged, “dead” may well count the hosts that died of something else."""
    own, others = role.contested
    rivals = suited(role, [view for view in free if re.search(others, view.whole)])
    if not rivals or not found or not all(re.search(own, each.view.whole) for each in found):
        return found
    doubted = [each._replace(doubtful=True) for each in found]
    return [*doubted, *(Candidate(view, 0, False, True) for view in rivals)]


def _unless_emerged(found: list[Candidate], outcome: ColumnView) -> list[Candidate]:
    """Wasps that emerged are headed like those that searched, but they follow the outcome unevenly."""

    def emerged(each: Candidate) -> bool:
        sizes = np.unique(each.view.values, return_counts=True)[1]
        uneven = each.rank > 0 and len(sizes) > 2 and sizes.max() > _UNEVEN * sizes.min()
        return bool(uneven) and outcome.follows(each.view) > _CLOSELY

    return [each._replace(doubtful=each.doubtful or emerged(each)) for each in found]


def _part(role: Role, roles: Sequence[Role], picks: dict[str, ColumnView]) -> ColumnView | None:
    """The chosen column that this role's cannot be less than."""
    return next((picks[r.key] for r in roles if r.within == role.key and r.key in picks), None)


def _others(role: Role, free: list[ColumnView], part: ColumnView | None) -> list[str]:
    return [view.column.name for view in suited(role, free) if not part or part.within(view)]


def _form(forms: Forms, given: Choices, roles: dict[str, Role], found: _Found) -> set[str]:
    """The form that uses what was named, lacks least, and leans least on unclear or weak headings."""
    named = {key for form in forms for key in form if given.get(key) is not None}

    def faults(form: tuple[str, ...]) -> tuple[int, ...]:
        own = {key: found.get(key, []) for key in set(form) - named}
        ranks = {key: min((each.rank for each in own[key]), default=0) for key in own}
        outcomes = [key for key in own if own[key] and roles[key].outcome]
        return (
            len(named - set(form)),
            sum(not each for each in own.values()),
            sum(all(one.doubtful for one in each) for each in own.values()),
            sum(rank >= len(roles[key].patterns) for key, rank in ranks.items()),
            sum(not any(one.plain for one in own[key]) for key in outcomes),
            min((ranks[key] for key in outcomes), default=0),
        )

    return set(min(forms, key=faults, default=()))


def _candidates(
    roles: Sequence[Role], columns: list[ColumnView], named: dict[str, ColumnView]
) -> _Found:
    """Each role's candidates among the columns that earlier roles leave, in the light of those."""
    picks, by_key = dict(named), {role.key: role for role in roles}
    found: _Found = {}
    for role in roles:
        free = [view for view in columns if view not in picks.values()]
        own = [each for view in free if (each := candidate(role, view))]
        outcomes = [picks[key] for key in picks if key in by_key and by_key[key].outcome]
        if role.key in named:
            continue
        if own and role.within in by_key:
            bounds = (candidate(by_key[role.within], view) for view in columns)
            own = _without_shares(role, own, [each for each in bounds if each])
        if role.kind == "label" and not outcomes:  # a column of yes and no may be the outcome
            own = [each for each in own if not any(map(each.view.holds_fates, roles))]
        if part := _part(role, roles, picks):
            own = _at_least_their_part(role, own, part, free)
        elif outcomes and role.strict and not role.outcome:
            own = _unless_emerged(own, outcomes[0])
        found[role.key] = own = _contested(role, own, free)
        if not role.of_means and (view := _pick(role, own)):
            picks[role.key] = view
    return found


def guess(
    table: Table,
    roles: Sequence[Role],
    given: Choices,
    forms: Forms = (),
    doubts: Doubts = lambda _: {},
    implies: Implies | None = None,
) -> Guess:
    """Find the column for each role, and ask wherever that is in doubt.

    Args:
        table: The table, already reshaped for the analysis.
        roles: What the analysis needs. Earlier roles choose their columns first.
        given: The user's own choices, which are never changed or questioned.
        forms: Sets of roles of which any one will do. The set that suits best is filled.
        doubts: Finds columns whose headings suit a role, but whose values suggest another.
        implies: Words what each answer to a question would mean.

    Returns:
        `given` with the sure guesses added, and a question for each role that is left open.
    """
    view = {column: ColumnView(table, column) for column in table.columns}
    named = {
        key if isinstance(choice, str) else f"{key} {name}": view[column]
        for key, choice in given.items()
        for name in (choice if isinstance(choice, tuple) else [choice])
        if isinstance(name, str) and (column := table.find(name))
    }
    open_roles = [role for role in roles if role.key in named or role.key not in given]
    found = _candidates(open_roles, [*view.values()], named)
    needed = _form(forms, given, {role.key: role for role in roles}, found)
    unused = {key for form in forms for key in form} - needed
    choices, picks, asked, means = dict(given), dict(named), [], False
    for role in roles:
        own = [] if role.key in unused or (role.of_means and not means) else found.get(role.key, [])
        if pick := _pick(role, own):
            picks[role.key] = pick
        if role.key not in given:
            choices[role.key] = pick.column.name if pick else None
        if choices[role.key] is None and (own or role.required or role.key in needed):
            asked.append((role, [each.view.column.name for each in own]))
            del choices[role.key]
        if role.outcome and role.key in picks:
            means |= role.kind == "share" or picks[role.key].means
    doubted = {key: why for key, why in doubts(picks).items() if key not in given}
    for role in (role for role in roles if role.key in doubted):
        asked.append((role, [picks.pop(role.key).column.name]))
        del choices[role.key]
    free = [each for each in view.values() if each not in picks.values()]
    questions = [
        Question(
            role,
            names,
            [] if names else _others(role, free, _part(role, roles, picks)),
            doubted.get(role.key, role.otherwise),
        )
        for role, names in asked
    ]
    return Guess(
        table, choices, questions, {role.key: role for role in roles}, forms, free, implies
    )
