"""The workbench in a real browser. Set SCREENSHOTS to a folder to keep a picture of each page."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.special import exp1

from tests.support.browser import chromium
from tests.support.client import theis_csv

expect.set_options(timeout=60_000)
MARKUP = '<img src=x onerror="console.error(1)">'


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser, demo):
    """Signed in by the demo's link. Any console error that `page.refusals` lacks fails the test."""
    context = browser.new_context(base_url=demo.url, viewport={"width": 1280, "height": 900})
    page, errors = context.new_page(), []
    page.set_default_timeout(60_000)
    page.refusals = 0  # Chromium logs each 422
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(re.search(r"http\S+link=\S+", demo.processes[0].output)[0])
    yield page
    context.close()
    assert [error for error in errors if "status of 422" not in error] == []
    assert len(errors) == page.refusals


def look(page, name):
    """Every picture has loaded, and nothing spills past the side, on a desk and on a phone."""
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_load_state("networkidle")
        page.wait_for_function("() => [...document.images].every(image => image.naturalWidth)")
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}-{width}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, name


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def field(scope, name):
    return scope.get_by_role("textbox", name=name, exact=True)


def choose_file(page, content, name="sheet.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    page.locator("[data-file=file]").set_input_files(file)


def test_from_a_file_to_a_published_fit(page, demo):
    look(page, "home")
    page.get_by_role("navigation").get_by_role("link", name="New test").click()
    choose_file(page, theis_csv(rate=432), "Pozo Núñez.csv")
    expect(page.get_by_text("30 readings, from")).to_be_visible()
    field(page, "Pumping rate").fill("5")
    field(page, "Distance to the pumped well").fill("30")
    look(page, "new-test")
    press(page, "Save and fit")
    expect(page.get_by_role("region", name="Parameters")).to_contain_text(
        re.compile(r"Transmissivity\s*(100|99\.9)[.\d]*\sm²/d")
    )
    expect(page.get_by_role("img", name="fitted curve")).to_be_visible()

    page.get_by_label("Method").select_option("cooper_jacob")
    field(page, "Readings from").fill("10")
    press(page, "Fit again")
    versions = page.get_by_role("region", name="Versions side by side")
    expect(versions).to_contain_text("Cooper and Jacob")
    expect(versions).to_contain_text("from 10\xa0min")
    versions.get_by_role("link", name="Version 1").click()
    press(page, "Publish version 1")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Version 1, published")
    look(page, "fit")
    fit = demo.client.read("/v1/fits/pozo-nunez-fit")
    assert (fit["latest"], fit["published"]) == (2, 1)

    page.get_by_label("Language").select_option("es")
    with page.expect_popup() as report:
        press(page, "Open the report")
    expect(report.value.locator("html")).to_have_attribute("lang", "es")


def test_a_file_chosen_while_the_scripts_load_is_read(page):
    held = []
    page.route("**/upload.js", lambda route: held.append(route))
    page.goto("/new-test", wait_until="commit")
    choose_file(page, theis_csv())
    expect(page.get_by_role("button", name="Save and fit")).to_be_disabled()
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    expect(page.get_by_text("30 readings, from")).to_be_visible()


def test_a_question_about_a_file_and_an_error_stand_beside_their_fields(page, demo):
    before = demo.client.read("/v1/wells")
    page.goto("/new-test")
    choose_file(page, theis_csv().replace(b"time_min", b"time"))
    unit = field(page, "Time unit")
    expect(unit).to_be_focused()
    expect(unit).to_have_accessible_description(re.compile("unit"))
    look(page, "question")
    unit.fill("min")
    unit.press("Tab")
    expect(page.get_by_text("30 readings, from")).to_be_visible()
    field(page, "Pumping rate").fill("5")
    field(page, "Distance to the pumped well").fill("-30")
    press(page, "Save and fit")
    expect(field(page, "Distance to the pumped well")).to_have_accessible_description(
        re.compile("more than 0")
    )
    field(page, "Distance to the pumped well").fill("30")
    choose_file(page, theis_csv(count=2).replace(b"time_min", b"time"))
    expect(page.get_by_text("2 readings, from")).to_be_visible()
    press(page, "Save and fit")
    expect(page.locator(".form-error, .field-error", has_text="readings")).to_be_visible()
    assert demo.client.read("/v1/wells") == before
    page.refusals = 3


def test_a_step_test_is_entered_on_the_same_page(page, demo):
    minutes = np.arange(5, 245, 5)
    since = np.maximum(minutes - [[0], [120]], 1e-9) / 1440
    drawdown = (432 / (4 * np.pi * 100) * exp1(2.25e-4 / since)).sum(axis=0)
    rows = "".join(map("{},{:.4f}\n".format, minutes, drawdown))
    page.goto("/new-test")
    choose_file(page, f"time_min,drawdown_m\n{rows}".encode(), "steps.csv")
    field(page, "Pumping rate").fill("5")
    field(page, "Distance to the pumped well").fill("30")
    press(page, "Add a change of rate")
    field(page, "From").fill("120")
    press(page, "Save and fit")
    expect(field(page, "Rate")).to_have_attribute("aria-invalid", "true")
    page.refusals = 1
    field(page, "Rate").fill("10")
    look(page, "steps")
    press(page, "Save and fit")
    expect(page.get_by_role("img", name="fitted curve")).to_be_visible()
    page.get_by_text("readings to leave out").click()
    page.get_by_label("Wild readings").select_option("squares")
    with page.expect_navigation():
        press(page, "Fit again")
    fit = demo.client.read("/v1/fits/steps-fit")
    assert fit["request"]["loss"] == "squares"
    result = demo.client.read(demo.client.wait(fit["job"])["version"])["result"]
    assert result["parameters"]["transmissivity"]["value"] == pytest.approx(100, rel=1e-3)


def test_a_scenario_counts_a_stored_well_whose_rates_have_dates(page, demo):
    demo.client.add_fit("dated")
    schedule = [{"start": "2020-01-01", "rate": 100}, {"start": "2030-01-01", "rate": 300}]
    well = {"x": 500400, "y": 6300000, "crs": "EPSG:32719", "schedule": schedule}
    demo.client.ok("PUT", "/v1/wells/old", well)
    page.goto("/new-scenario?fit=dated")
    press(page, "Add a pumping well")
    field(page, "Rate").fill("5")
    field(page, "Starting on").fill("2029-06-01")
    press(page, "Run the scenario")
    rates = page.get_by_role("region", name="Pumping wells")
    expect(rates.get_by_role("row", name="old")).to_contain_text("300")
    expect(page.locator(".label.contour").first).to_be_attached()
    page.reload()
    expect(field(page, "Starting on")).to_have_value(re.compile("2029-06-01"))
    expect(page.locator(".label.contour").first).to_be_attached()


def test_a_scenario_gives_contours_drawdown_and_a_safe_yield(page, demo):
    page.goto("/fits/textbook-fit")
    page.get_by_role("link", name="Use in a scenario").click()
    page.locator("#map.leaflet-container").click(position={"x": 330, "y": 380})
    well = page.locator("[data-rows=wells] .row")
    field(well, "Rate").fill("20")
    page.get_by_label("a neighbour").check()
    page.get_by_title("Farm well").click()
    field(page.locator("[data-rows=points] .row"), "Allowed drawdown").fill("2.5")
    field(page, "Pumping for").fill("10")
    press(page, "Run the scenario")
    expect(page.get_by_text("Limited by Farm well")).to_be_visible()
    expect(page.get_by_role("region", name="Neighbours")).to_contain_text("Passes 2.5")
    expect(page.locator(".label.contour").first).to_be_attached()
    look(page, "scenario")

    name = page.url.rpartition("/")[2]
    [farm] = demo.client.read(f"/v1/forecasts/{name}/versions/1")["result"]["points"]
    safe = demo.client.read(f"/v1/yields/{name}/versions/1")["result"]["total"]
    shares = {well: series[-1] for well, series in farm["by_well"].items()}
    own = shares.pop("Well 1")
    assert len(shares) == 2  # the demo's wells in production count unasked
    assert safe == pytest.approx(20 * 86.4 * (2.5 - sum(shares.values())) / own, rel=1e-4)

    page.reload()
    expect(page.get_by_text("Limited by Farm well")).to_be_visible()
    press(page, "Run the scenario")
    expect(page.locator("#scenario")).to_have_attribute("aria-busy", "false")
    for kind in ("forecasts", "yields"):
        assert demo.client.read(f"/v1/{kind}/{name}")["latest"] == 1

    page.get_by_label("Find its safe rate").uncheck()
    field(page, "Pumping for").fill("20")
    press(page, "Run the scenario")
    expect(page.get_by_role("region", name="Neighbours")).to_contain_text("At 20")
    page.reload()
    expect(page.get_by_role("region", name="Neighbours")).to_contain_text("At 20")
    page.wait_for_load_state("networkidle")
    expect(page.get_by_text("Limited by Farm well")).to_have_count(0)


def test_a_scenario_by_keyboard_in_local_metres_beside_a_river(page, demo):
    demo.client.add_fit("local")
    page.goto("/new-scenario?fit=local")
    page.get_by_label("Coordinates").select_option("local")
    for noun in ("pumping well", "neighbour", "straight boundary"):
        page.get_by_role("button", name=f"Add a {noun}").press("Enter")
    typed = {
        "wells": {"East": 0, "North": 0, "Rate": "500 m3/d"},
        "points": {"East": 30, "North": 0},
        "boundaries": {"East 1": 100, "North 1": -200, "East 2": 100, "North 2": 200},
    }
    for rows, values in typed.items():
        for name, value in values.items():
            field(page.locator(f"[data-rows={rows}] .row"), name).fill(str(value))
    field(page, "Pumping for").fill("1")
    field(page, "Pumping for").press("Enter")
    expect(page.get_by_role("region", name="Neighbours")).to_contain_text(re.compile(r"1\.37[78]"))
    expect(page.get_by_text("the river supplies")).to_be_visible()
    expect(page.locator(".label.contour").first).to_be_attached()
    look(page, "river")


def test_editing_a_test_and_last_nights_report(page, demo):
    demo.client.add_fit("edited")
    stored = demo.client.read("/v1/tests/edited")
    page.goto("/tests/edited")
    page.get_by_text("Edit the test").click()
    field(page, "Name").fill(MARKUP)
    look(page, "test")
    press(page, "Save the test")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    assert demo.client.read("/v1/tests/edited") == stored | {"name": MARKUP}

    page.get_by_text("Upload readings").click()
    choose_file(page, theis_csv(transmissivity=200))
    page.get_by_label("Readings of").select_option("edited-P")
    with page.expect_navigation():
        press(page, "Save the readings")
    page.get_by_role("link", name="Last night").click()
    press(page, "Run one now")
    expect(page.get_by_text("outside its former 95% interval").first).to_be_visible()
    look(page, "night")


def test_a_new_well_is_found_in_the_list_and_on_the_map(page):
    page.get_by_role("link", name="New well").click()
    field(page, "Name").fill(MARKUP)
    field(page, "East, or longitude").fill("346200")
    field(page, "North, or latitude").fill("6297100")
    press(page, "Save the well")
    expect(field(page, "East, or longitude")).to_have_attribute("aria-invalid", "true")
    page.refusals = 1
    field(page, "Coordinate system").fill("EPSG:32719")
    press(page, "Save the well")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    look(page, "well")
    page.goto("/")
    page.get_by_role("searchbox").fill("onerror")
    page.get_by_role("searchbox").press("Enter")
    expect(page.locator(".label")).to_have_text([MARKUP])
    page.locator(".pin").press("Enter")
    press(page, "Delete this well")
    expect(page.get_by_role("heading", level=1)).to_have_text("Wells and tests")


@pytest.mark.parametrize(
    "path", ["fits", "forecasts/demo-forecast", "maps/demo-map", "yields/demo-yield"]
)
def test_results_have_pages(page, path):
    assert page.goto(f"/{path}").status == 200
    look(page, path.partition("/")[0])


def test_the_apis_docs_show_with_no_internet(page):
    page.goto("/docs")
    expect(page.get_by_text("Create a well")).to_be_visible()


def test_signing_out_and_in_with_a_key(page, demo):
    press(page, "Sign out")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    page.goto("/wells/farm")
    page.get_by_label("Your key").fill("wrong")
    press(page, "Sign in")
    expect(page.get_by_role("alert")).to_contain_text("unknown or revoked")
    look(page, "sign-in")
    page.get_by_label("Your key").fill(demo.key)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("Farm well")
