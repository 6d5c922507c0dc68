"""What the page shows for a scenario that cannot be simulated as it stands: the ways forward."""

from typing import Any

from parasitoid_lab.components.display.widgets import Element, article, button, card, el, link, row
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages import family_only
from parasitoid_lab.components.pages.simulate.kinds import KINDS
from parasitoid_lab.components.pages.simulate.options import MODEL
from parasitoid_lab.models.scenarios.parameters import SHARED_HOST_RULES
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.adapt import Adaptation, adapt

_FEW_HOSTS = 500  # fewer are likely a density, and as individuals would die out at once
_ONLY_SPACE = (
    "Your equations can run in every patch of a square lattice, with some of each variable moving to "
    "the neighbouring patches. Runs of individuals need a built-in model."
)


def _change(scenario: Scenario, path: str, value: Any) -> str:
    if path == "second":
        return f"{scenario.names['second']} is left out"
    if path == "shared_host":
        return f"In a shared host: {SHARED_HOST_RULES[value].lower()}"
    label, before = scenario.describe(path).label, scenario.get(path)
    return f"{label}: {amount(before, 6, 'none')} → {amount(value, 6, 'none')}"


def _offer(state: State, name: str, adapted: Adaptation, best: bool) -> Element:
    kind, scenario = KINDS[name], state.scenario
    changes = [_change(scenario, path, value) for path, value in adapted.changed.items()]
    added = [
        f"{adapted.scenario.describe(path).label} starts at {amount(value)}."
        for path, value in adapted.added.items()
    ]
    if changes:
        words = "It cannot honour all of your scenario. These would change:"
        items = (el("li", change.removesuffix(".")) for change in changes + added)
        fit = el("div", words, el("ul", *items), cls="note warn")
    else:
        fit = el("div", " ".join(["It honours all of your scenario.", *added]), cls="note")
    own = scenario.simulation_kind == name and not changes
    verb = "Go back to it" if own else "Simulate my scenario"
    if changes:
        verb = "Change these and simulate"
    go = button(
        verb, action="adapt", argument=name, look="primary" if best else "plain", id=f"adapt-{name}"
    )
    example = button("See an example", changes={PRESET: kind.example}, look="quiet")
    return card(
        kind.title, el("p", kind.story), fit, row(go, example), cls="chosen" if best else ""
    )


def chooser(state: State) -> Element:
    """A card for each kind of simulation. The one asked for, or else the first that fits, leads."""
    if state.scenario.events:
        return family_only.refusal(state)
    if not state.scenario.is_built_in:
        go = button("Run it on a lattice", action="adapt", argument="lattice", look="primary")
        back = link("Back to Explore", "/", state.carried(), cls="button")
        return article("Add space", _ONLY_SPACE, row(go, back))
    adapted = {name: adapt(state.scenario, name) for name in KINDS}
    asked = state[MODEL]
    order = list(KINDS) if state.scenario.host.start >= _FEW_HOSTS else ["lattice"]
    best = asked or next((name for name in order if not adapted[name].changed), "")
    species = " and ".join(list(state.scenario.names.values())[1:])
    whose = f"Your scenario ({state.preset.title if state.preset else species})"
    if asked:
        lead = (
            f"{whose} has settings that “{KINDS[asked].title}” cannot honour. None is ever ignored."
        )
    else:
        lead = f"{whose} follows smooth densities in one place. Add chance, by counting individuals, or add space."
    offers = [_offer(state, name, adapted[name], name == best) for name in KINDS]
    return article("Choose a simulation", lead, el("div", *offers, cls="columns"), cls="choosing")
