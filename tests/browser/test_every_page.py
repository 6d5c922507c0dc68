import pytest

from parasitoid_lab.components.framework.routes import TITLES

OFF_SCREEN = """() => [...document.querySelectorAll('main :is(a, button, input, summary, [role=slider])')]
    .filter(node => node.checkVisibility() && !node.closest('.table'))
    .filter(node => node.getBoundingClientRect().right > innerWidth || node.getBoundingClientRect().left < 0)
    .map(node => node.outerHTML.slice(0, 120))"""


@pytest.mark.parametrize("route", TITLES)
@pytest.mark.long
def test_each_page_is_accessible_in_both_themes_and_fits_small_screens(visit, route):
    tab = visit(route)
    assert tab.message() == ""
    assert tab.page.title() == f"{TITLES[route]} · Parasitoid Lab"
    assert tab.accessibility_faults() == []
    tab.press("Light or dark")
    for width, height in ((1024, 600), (390, 844)):
        tab.page.set_viewport_size({"width": width, "height": height})
        tab.page.wait_for_timeout(400)
        assert not tab.settle().scrolls_sideways()
        assert tab.page.evaluate(OFF_SCREEN) == []
    assert tab.page.evaluate("document.documentElement.dataset.mantineColorScheme") == "dark"
    assert tab.accessibility_faults() == []


def test_the_scenario_travels_through_every_page_by_keyboard(visit):
    tab = visit("/?preset=nasonia-equal&host.growth=1.4321", views=False)
    for title in [*list(TITLES.values())[1:], "Explore"]:
        tab.page.get_by_role("navigation", name="Pages").get_by_role("link", name=title).press(
            "Enter"
        )
        tab.settle(views=False)
        assert tab.page.title().startswith(title)
        assert tab.fields()["host.growth"] == "1.4321"
