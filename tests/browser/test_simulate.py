import re

from playwright.sync_api import expect

FIRST_PICTURE = "document.querySelector('.lattice canvas').toDataURL()"


def verdict(tab):
    return tab.page.locator("#verdict").inner_text()


def generation(tab):
    return int(re.sub(r"\D", "", tab.page.locator(".lattice .generation").inner_text()))


def reaches(tab, wanted):
    tab.page.wait_for_function(
        "n => document.querySelector('.lattice .generation').textContent.replace(/\\D/g, '') >= n",
        arg=wanted,
    )


def test_a_scenario_from_explore_is_simulated_and_its_link_repeats_it(visit):
    tab = visit("/simulate?preset=nasonia-unequal&host.refuge=0.1&simulate.replicates=12")
    expect(tab.page.get_by_text("Refuge: 0.1 → 0").first).to_be_visible()
    tab.press("Change these and simulate")
    assert "All 12 runs kept both wasps for 500 generations" in verdict(tab)
    assert {"Exact mean map", "Paper's approximation", "90% of runs"} <= set(
        tab.plot("runs", "plot.data.map(trace => trace.name)")
    )

    tab.type("Correlation", "-0.05")
    assert "“Correlation” must be 0 or more" in tab.message()
    tab.type("Correlation", "1")
    tab.page.get_by_text("Fast", exact=True).click()
    tab.settle()
    assert "approximation" in verdict(tab)
    assert tab.plot("losses", "plot.data[0].y.reduce((a, b) => a + b)") > 6
    assert (
        tab.page.get_by_role("textbox", name="Seed").input_value() == tab.fields()["simulate.seed"]
    )
    assert visit(tab.page.url).download("End states as CSV") == tab.download("End states as CSV")


def test_the_map_is_computed_and_a_click_moves_the_sliders(visit):
    sizes = "simulate.map_cells=3&simulate.replicates=5&simulate.generations=300&simulate.seed=1"
    tab = visit(f"/simulate?preset=okuyama-risk&{sizes}")
    tab.press("Compute the map")
    assert tab.plot("map", "plot.data[0].text[0]") == ["0", "100", "100"]
    tab.page.mouse.click(*tab.point("map", 0.5, 0.95))
    tab.settle()
    assert (tab.fields()["first.egg_limit"], tab.fields()["simulation.risk_evenness"]) == (
        "6",
        "1.4",
    )
    assert "None of 5 runs" in verdict(tab)


def test_the_lattice_steps_pauses_and_plays_on_through_changes(visit):
    tab = visit("/simulate?preset=lattice-spirals&simulate.generations=200&simulate.speed=30")
    reaches(tab, 200)
    opening = tab.page.evaluate(FIRST_PICTURE)
    tab.press("Step")
    expect(tab.page.locator(".lattice .generation")).to_have_text("Generation 201")
    assert tab.page.evaluate(FIRST_PICTURE) != opening

    tab.press("Play")
    thumb = tab.page.get_by_role("slider", name="Host dispersal").bounding_box()
    tab.page.mouse.move(thumb["x"] + 8, thumb["y"] + 8)
    tab.page.mouse.down()
    for step in range(1, 6):
        tab.page.mouse.move(thumb["x"] + 8 - 30 * step, thumb["y"] + 8)
        reaches(tab, generation(tab) + 2)
    tab.page.mouse.up()
    assert generation(tab) > 210
    tab.page.get_by_role("button", name="Compute the map").dispatch_event("click")  # a new layout
    expect(tab.page.get_by_role("button", name="Close")).to_be_visible()
    reaches(tab, generation(tab) + 3)
    tab.press("Close")

    tab.press("Pause")
    paused = generation(tab)
    tab.type("Host growth", "1e200")
    assert generation(tab) == paused > 210
    tab.press("Step")  # under the new growth, though later frames had been fetched
    expect(tab.page.locator(".lattice .note")).to_contain_text("passed its ceiling")
    assert generation(tab) == paused + 1

    tab.type("Host growth", "2")  # a run that has ended gives way to one under the new settings
    expect(tab.page.locator(".lattice .generation")).to_have_text("Generation 200")
    tab.press("Restart")
    expect(tab.page.locator(".lattice .generation")).to_have_text("Generation 0")
    expect(tab.page.locator(".lattice .total").first).to_have_text("25 in all")
