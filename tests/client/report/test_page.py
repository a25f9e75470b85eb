import base64
import shutil

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from tests.support.browser import chromium
from tests.support.fields import feature, wells_at
from tests.support.files import MARKUP, write_study
from tests.support.shared_lines import gathering_study
from tieback.model.wording import money

pytestmark = pytest.mark.slow

LOOK_AT = """
const [x, y, zoom] = arguments;
map.getContainer().scrollIntoView();
map.doubleClickZoom.disable();
map.closePopup().setView([y - data.origin[1], x - data.origin[0]], zoom, { animate: false });
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, hostile, tmp_path):
    """Opened away from the rest of the plan. Nothing may fail or be fetched."""
    hostile.save(tmp_path / "plan")
    shutil.move(tmp_path / "plan/report.html", tmp_path)
    browser.get((tmp_path / "report.html").as_uri())
    yield browser
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def find(page, selector):
    return page.find_element("css selector", selector)


def click(page, x, y, zoom=0):
    """The text of the popup that a click on a spot of the field opens."""
    page.execute_script(LOOK_AT, x, y, zoom)
    WebDriverWait(page, 10).until(
        lambda _: not page.find_elements("css selector", ".leaflet-popup")
    )
    ActionChains(page).move_to_element(find(page, "#map")).click().perform()
    return page.execute_script("return document.querySelector('.leaflet-popup-content')?.innerText")


def test_the_page_gives_the_figures_and_keeps_names_as_text(page, hostile):
    assert page.title.startswith(MARKUP)
    assert find(page, "h1").text.startswith(MARKUP)
    assert money(hostile.cost) in find(page, "#costs .total").text
    assert money(hostile.plan.cost_breakdown.pipes) in find(page, "#costs").text
    assert "New corridor, per km 120 150" in find(page, "#assumptions").text
    assert hostile.warnings[0] in find(page, "#warnings").text
    assert len(find(page, "polyline.cost").get_attribute("points").split()) >= 2
    south = next(station for station in hostile.plan.stations if station.id == "South")
    assert f"South {south.inflow:g} 3 {3 + south.inflow:g} 10" in " ".join(
        find(page, "#stations").text.split()
    )
    assert page.execute_script("return [document.scripts.length, document.images.length]") == [2, 1]


def test_the_page_carries_leaflet_with_its_notice(page):
    assert page.execute_script("return L.version").startswith("1.9.")
    notice = find(page, "footer pre").get_attribute("textContent")
    assert "Volodymyr Agafonkin" in notice
    assert "Redistribution and use in source and binary forms" in notice
    assert "sourceMappingURL" not in page.page_source


def test_a_click_tells_of_each_kind_of_thing(page, hostile):
    plan = hostile.plan
    well = next(well for well in plan.wells if well.id == MARKUP)
    assert f"Well {MARKUP}" in click(page, well.x, well.y)
    assert "Load after" in click(page, plan.stations[0].x, plan.stations[0].y)
    assert "Road crossing" in click(page, plan.crossings[0].x, plan.crossings[0].y)
    corridor = max(plan.corridors, key=lambda corridor: corridor.line.length)
    assert money(corridor.cost) in click(
        page, *corridor.line.interpolate(0.4, normalized=True).coords[0], -2
    )
    for pipe in plan.pipes[:4]:
        spot = pipe.line.interpolate(0.7, normalized=True)
        assert f"Pipe from {pipe.source} to" in click(page, spot.x, spot.y, 4)
    assert page.execute_script("return document.images.length") == 1


def test_a_layer_can_be_hidden_and_a_search_brings_it_back(page, hostile):
    well = hostile.plan.wells[0]
    assert f"Well {well.id}" in click(page, well.x, well.y)
    page.find_element("xpath", "//label[span='Wells to build']").click()
    assert "Well " not in (click(page, well.x, well.y) or "")
    find(page, "#search").send_keys(well.id, Keys.ENTER)
    WebDriverWait(page, 10).until(lambda _: f"Well {well.id}" in find(page, "#map").text)


def test_the_map_pans_and_zooms(page):
    def view():
        return page.execute_script("return [map.getCenter().lng, map.getZoom()]")

    east, zoom = view()
    ActionChains(page).drag_and_drop_by_offset(find(page, "#map"), -150, 0).perform()
    find(page, ".leaflet-control-zoom-in").click()
    WebDriverWait(page, 10).until(lambda _: view()[0] > east and view()[1] > zoom)


def test_on_paper_a_picture_stands_for_the_map(page):
    assert not find(page, "#picture").is_displayed()
    assert base64.b64decode(page.print_page()).startswith(b"%PDF")
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    shown = [find(page, part).is_displayed() for part in ("#picture", "#map", "#stations")]
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert shown == [True, False, True]


def test_a_click_on_a_trade_off_shows_that_plan_on_the_map(browser, client, tmp_path):
    stations = [feature((4500, 2000), id="S")]
    study = write_study(tmp_path, wells=wells_at((500, 1000), (500, 3000)), stations=stations)
    result = client.plan(study, alternatives=2)
    result.save(tmp_path / "plan")
    browser.get((tmp_path / "plan/report.html").as_uri())
    line = result.alternatives[1].plan.corridors[0].line
    spot = line.interpolate(0.5, normalized=True).coords[0]
    assert click(browser, *spot, -2) is None
    find(browser, ".trade-offs [data-plan='2']").click()
    assert "New flow corridor" in click(browser, *spot, -2)
    assert money(result.alternatives[1].cost) in [
        cell.text for cell in browser.find_elements("css selector", "#alternatives td.shown")
    ]
    assert browser.get_log("browser") == []


def test_shared_lines_show_their_sizes_and_fittings(browser, client, tmp_path):
    result = client.plan(gathering_study(tmp_path), iterations=1500, threads=1)
    result.save(tmp_path / "plan")
    browser.get((tmp_path / "plan/report.html").as_uri())
    assert browser.get_log("browser") == []
    trunk = next(corridor for corridor in result.plan.corridors if corridor.flow == 4)
    assert "<b>6 in" in click(browser, *trunk.line.centroid.coords[0], zoom=-2)
    (tie_in,) = result.plan.tie_ins
    assert "4 of 4" in click(browser, tie_in.x, tie_in.y)
