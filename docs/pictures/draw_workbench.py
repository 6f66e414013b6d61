"""Takes the README's picture: `python -m docs.pictures.draw_workbench`."""

import tempfile
from pathlib import Path

from tests.support.browser import chromium
from tests.support.deployment import deployed
from tests.support.outside import ROOT

with (
    tempfile.TemporaryDirectory() as folder,
    deployed(Path(folder), "embedded") as deployment,
    chromium() as browser,
):
    deployment.serve()
    page = browser.new_page(viewport={"width": 1280, "height": 860})
    page.goto(f"{deployment.url}/new-test")
    page.get_by_label("Your key").fill(deployment.key)
    page.keyboard.press("Enter")
    page.locator("[data-file=file]").set_input_files(ROOT / "examples/field-sheet.csv")
    typed = {"Pumping rate": "15", "Distance to the pumped well": "40", "Name of the test": "P40"}
    for name, value in (typed | {"Aquifer thickness": "20"}).items():
        page.get_by_role("textbox", name=name, exact=True).fill(value)
    page.keyboard.press("Enter")
    page.wait_for_function("() => document.querySelector('.plot')?.naturalWidth")
    page.screenshot(path=Path(__file__).with_name("workbench.png"))
