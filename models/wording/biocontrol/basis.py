"""What the answer rests on, in sentences: the assumed inputs that matter, and how to measure them."""

from collections.abc import Iterator, Sequence

from parasitoid_lab.models.biocontrol.assumed import Doubt, tried
from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.draws import contested
from parasitoid_lab.models.formatting import figure, listed
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.biocontrol.terms import name_of, trait_label, trait_unit

# What each input is, with {} for its species; and how to measure it.
_INPUTS = {
    "aggregation": (
        "how clumped the attacks of {} are",
        "Count the eggs in about 200 pests from the crop, and fit them on the Fit page",
    ),
    "egg_limit": (
        "how many eggs {} can lay",
        "Give single females spare hosts for their whole life, and count the attacks",
    ),
    "capacity": (
        "how high the pest would rise with no enemy",
        "Follow it in cages that keep enemies out",
    ),
    "search": ("how well {} searches outside the arena", "Repeat the trial in a field cage"),
    "offspring": (
        "how many daughters {} gets from a pest",
        "Rear the attacked pests, and count the females",
    ),
}
_MOST_NAMED = 2  # in the headline


def _whose(case: Case, path: str) -> str:
    roles = {block: role for role, block in case.blocks.items()}
    return name_of(case, roles.get(path.partition(".")[0], "pest"))


def _with_unit(case: Case, path: str, amount: str) -> str:
    return f"{amount} {trait_unit(case.scenario, path, case.site.unit)}".strip()


def topics(case: Case, doubts: tuple[Doubt, ...]) -> str:
    named = [
        _INPUTS[each.path.rpartition(".")[2]][0].format(_whose(case, each.path)) for each in doubts
    ]
    more = len(named) - _MOST_NAMED
    return listed(
        [*named[:_MOST_NAMED], *[f"{more} more assumed input{'s' * (more > 1)}"] * (more > 0)]
    )


def how_to_measure(doubt: Doubt) -> str:
    return _INPUTS[doubt.path.rpartition(".")[2]][1] + "."


def other_side(case: Case, doubt: Doubt) -> str:
    """What would happen with the plausible value."""
    news = (
        (doubt.establishes, "it would establish", "it would not establish"),
        (doubt.controls, "the pest would be controlled", "the pest would not be controlled"),
        (doubt.displaces, "the resident would be lost", "the resident would stay"),
    )
    changed = listed(yes if answer else no for answer, yes, no in news if answer is not None)
    value = _with_unit(case, doubt.path, figure(doubt.value))
    return f"If the {trait_label(case, doubt.path).lower()} were {value}, {changed}."


def ranges_tried(case: Case) -> Iterator[str]:
    if values := tried(case):
        each = (
            f"{trait_label(case, path).lower()} ({_with_unit(case, path, listed(map(figure, sorted(own))))})"
            for path, own in values.items()
        )
        yield f"These assumed inputs were tried at other plausible values, one at a time: {listed(each)}."
    yield "A mechanism that was given no value, such as a refuge or interference, is taken to be absent."


def rival_models(case: Case) -> Iterator[str]:
    for wasp, record in contested(case):
        shares = listed(f"{rival.model} in {rival.weight:.0%}" for rival in record.rivals)
        yield f"For {_whose(case, wasp)}, other models fit about as well as {record.model}, so the draws use {shares}."


def counted_twice(scenario: Scenario, records: Sequence[Record]) -> str | None:
    """A warning if the resident and the candidate seem to be one species."""
    if scenario.second is None:
        return None
    first, second = (
        {record.digest for record in records if record.digest and record.species == wasp}
        for wasp in ("first", "second")
    )
    if first & second:
        why = "were fitted to the same data"
    elif scenario.first.name.casefold() == scenario.second.name.casefold():
        why = "have the same name"
    else:
        return None
    return f"The resident and the candidate {why}. If they are one species, the answers treat it as two that compete."
