"""The page in headless Chromium."""

import json
import os
import re
import shutil

import pytest

import freightsweep
from tests.analysis.builders import corridor
from tests.reporting.pages import AWKWARD, PLAN, SECOND_TRACK, SHUT, Page, with_status

webdriver = pytest.importorskip("selenium.webdriver")

from selenium.webdriver.support.ui import Select, WebDriverWait  # noqa: E402

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--window-size=1280,2600"),
)
MORE, LESS = "#d55e00", "#0072b2"


class Reader:
    """Someone with the page open."""

    def __init__(self, driver, page):
        self.driver = driver
        driver.get(page.path.as_uri())
        self.wait()

    def wait(self):
        is_drawn = "return document.body.ariaBusy == 'false'"
        WebDriverWait(self.driver, 60, 0.05).until(lambda driver: driver.execute_script(is_drawn))

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def choose(self, row, axis, label):
        select = Select(self.find(f"#{row} label:nth-of-type({axis + 1}) select"))
        select.select_by_index([option.text for option in select.options].index(label))
        self.wait()

    def view(self, name):
        self.find(f"label:has([value={name}])").click()
        self.wait()

    def mark(self, figure, layer, link):
        script = """return [...document.querySelectorAll(arguments[0])]
            .find((mark) => mark.__data__.datum.ids == arguments[1])"""
        return self.driver.execute_script(script, f"[data-map={figure}] .{layer}_marks > *", link)

    def hover(self, mark):
        webdriver.ActionChains(self.driver, duration=0).move_to_element(mark).perform()
        return self.find("#vg-tooltip-element").text


@pytest.fixture(scope="module")
def driver():
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (browser and (chromedriver := shutil.which("chromedriver"))):
        pytest.skip("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*FLAGS, "--no-sandbox") if is_root else FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(chromedriver)) as driver:
        yield driver


@pytest.fixture(scope="module")
def page(solved, tmp_path_factory):
    with pytest.warns(freightsweep.ResultWarning, match="1 failed"):
        return Page(with_status(solved, {(1, 0, 1): 3}), tmp_path_factory.mktemp("browser"))


@pytest.fixture
def reader(driver, page):
    yield Reader(driver, page)
    assert [entry for entry in driver.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_everything_is_drawn_without_a_request_or_a_warning(reader, driver, page):
    assert len(driver.find_elements("css selector", "[data-chart] svg")) == 6
    assert AWKWARD in reader.find(f"[data-chart='ranking-{PLAN}'] svg").text
    assert driver.find_elements("css selector", "b") == []
    assert driver.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in driver.get_log("performance")]
    sent = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    fetched = {one["request"]["url"] for one in sent if one["documentURL"] == page.path.as_uri()}
    assert fetched - {"data:,"} == {page.path.as_uri()}


def test_the_controls_change_the_map_and_hover_gives_the_stored_load(reader, solved):
    widths, colours = [], []
    reader.view("flow")
    for year in (2025, 2045):
        reader.choose("scenario", 2, "None")
        reader.choose("scenario", 1, str(year))
        line = reader.mark("rail-flow", "links", "rail_pass")
        widths.append(float(line.get_attribute("stroke-width")))
        colours.append(line.get_attribute("stroke"))
        details = reader.hover(reader.mark("rail-flow", "targets", "rail_pass"))
        load = solved["load"].sel({"beta": 2, "year": year, PLAN: "none", "link": "rail_pass"})
        assert float(re.search(r"([\d.]+) trains", details)[1]) == pytest.approx(load.item(), 1e-3)
        assert f"{load.item() / 30:.0%}" in details
    assert widths[0] < widths[1]
    assert colours[0] != colours[1]
    assert "containers" in reader.hover(reader.mark("rail-flow", "terminals", "t_midway"))


def test_the_difference_view_shows_what_a_new_line_draws_away(reader, solved):
    assert not reader.find("[data-map=rail-flow]").is_displayed()
    assert reader.mark("rail-difference", "links", AWKWARD) is None  # not built
    reader.choose("scenario", 2, AWKWARD)
    assert reader.mark("rail-difference", "links", AWKWARD).get_attribute("stroke") == MORE
    assert reader.mark("rail-difference", "links", "rail_pass").get_attribute("stroke") == LESS
    assert AWKWARD in reader.hover(reader.mark("rail-difference", "targets", AWKWARD))
    loads = solved["load"].sel({"beta": 2, "year": 2045, "link": "rail_pass"})
    change = (loads.sel({PLAN: AWKWARD}) - loads.sel({PLAN: "none"})).item()
    assert f"{-change:.3g}" in reader.hover(reader.mark("rail-difference", "targets", "rail_pass"))
    assert reader.mark("rail-difference", "own_links", AWKWARD)
    assert reader.mark("rail-difference", "own_links", "rail_pass") is None

    reader.choose("baseline", 2, "the same")
    assert reader.find("#summary").text == "This scenario is the baseline."
    assert "No rail link's load changes" in reader.find("[data-map=rail-difference]").text


def test_the_page_frames_a_change_as_the_saved_figures_do(reader, driver, page):
    spec = page.payload["maps"]["rail-difference"]
    (left, right), _ = spec["params"][0]["value"]
    line = next(line for line in page.lines if line["ids"] == "rail_pass")
    drawn = reader.mark("rail-difference", "links", "rail_pass")
    x = driver.execute_script("return arguments[0].__data__.x", drawn)
    assert x == pytest.approx((line["x"] - left) / (right - left) * 900, abs=0.5)
    assert {"Harbor yard", "Midway yard"} <= set(
        reader.find("[data-map] .drawing svg").text.split("\n")
    )


def test_a_phone_gets_figures_laid_out_afresh_and_no_sideways_scroll(driver, page):
    metrics = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    try:
        Reader(driver, page)
        assert driver.execute_script("return document.documentElement.scrollWidth") <= 390
        drawings = driver.find_elements("css selector", ".drawing svg")
        assert max(float(svg.get_attribute("width")) for svg in drawings) < 400
    finally:
        driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_the_wheel_zooms_only_with_ctrl(reader, driver):
    reader.view("flow")

    def length_after_wheel(ctrl):
        line = reader.mark("rail-flow", "targets", "rail_pass")
        script = """const box = arguments[0].getBoundingClientRect();
            arguments[0].dispatchEvent(new WheelEvent("wheel", {bubbles: true, deltaY: -500,
                ctrlKey: arguments[1], clientX: box.x, clientY: box.y}))"""
        driver.execute_script(script, line, ctrl)
        return line.rect["width"]

    before = reader.mark("rail-flow", "targets", "rail_pass").rect["width"]
    assert length_after_wheel(False) == before
    assert length_after_wheel(True) > 1.2 * before


def test_the_summary_calls_neither_less_demand_nor_cheap_stranding_a_saving(driver, tmp_path):
    options = {
        "none": [],
        "__proto__": [{"scale_demand": 0.5}],
        "constructor": [{"close": {"link_id": "track"}}],
        "valueOf": [],
    }
    study = corridor(tmp_path, values={"unserved": 100}, grid={"constructor": options})
    with pytest.warns(freightsweep.ResultWarning):
        page = Page(freightsweep.run(study, tmp_path / "s", workers=1), tmp_path)
    reader = Reader(driver, page)
    for option, expected in {
        "Proto": "The demand differs, so this is neither a saving nor a harm.",
        "Constructor": "Costs 6,800 .* a day less than .* under the stranded trips' own cost.",
        "ValueOf": "^Costs the same as the baseline.$",
    }.items():
        reader.choose("scenario", 0, option)
        assert re.search(expected, reader.find("#summary").text)
    assert "Constructor" in reader.find("[data-chart=ranking-constructor] svg").text
    assert driver.get_log("browser") == []


def test_closures_and_failures_are_shown_as_such(reader):
    reader.view("flow")
    reader.choose("scenario", 2, SHUT)
    assert reader.mark("rail-flow", "closed", "rail_pass")
    assert re.match(r"Costs \d.* more than .* more in stranded", reader.find("#summary").text)
    for axis, label in enumerate(["4", "2025", SECOND_TRACK]):
        reader.choose("scenario", axis, label)
    assert "This scenario failed" in reader.find("#summary").text
    assert reader.mark("rail-flow", "links", "rail_pass") is None
