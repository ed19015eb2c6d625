"""The real command, in Chromium, at 1,000 pixels wide."""

import csv
import os
import shutil
import signal
import subprocess
from urllib.parse import urlencode
from xml.etree import ElementTree

import networkx as nx
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.helpers import COMMAND, canonical
from tests.plain import plain

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

pytestmark = pytest.mark.skipif(
    not (CHROMIUM or os.environ.get("CI")), reason="the browser tests need chromium on PATH"
)
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def address(order7):
    command = [*COMMAND, "explore", "--db", order7, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.send_signal(signal.SIGTERM)
        assert server.stderr.read().splitlines()[1:] == ["graphdb: interrupted"] and server.wait() == 130


@pytest.fixture(scope="module")
def browser():
    assert CHROMIUM, "the browser tests need chromium on PATH, and CI must run them"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def page(browser, address):
    """At the census. It fails the test on any error in the console, or a request to another address."""
    page, errors, requests = browser.new_page(viewport={"width": 1000, "height": 800}), [], []
    page.on("console", lambda message: message.type in ("error", "warning") and errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= 1000
    page.close()
    errors = [error for error in errors if "status of 400" not in str(error)]  # some tests give bad input
    assert errors == [] and requests and all(url.startswith(address) for url in requests)


def click_middle(page, selector):
    """An upright edge has a box with no width, which Playwright takes for hidden."""
    box = page.locator(selector).evaluate("element => element.getBoundingClientRect().toJSON()")
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def test_from_the_census_to_ell6_and_an_edge_less(page):
    page.locator("#proved a[href='/graphs?order=6&proved_regime=suppressor']").click()
    expect(page.locator(".cards li")).to_have_count(1)
    page.locator(".cards .open").click()
    expect(page.locator("#regime")).to_have_text("− suppressor proved")
    # The two vertices of degree 3 are joined, and without that edge the graph amplifies for large r.
    rows = [row.split("\t") for row in page.locator(".facts").first.inner_text().splitlines()[1:]]
    a, b = (vertex for vertex, neighbours, *_ in rows if len(neighbours.split()) == 3)
    click_middle(page, f".edge[data-a='{a}'][data-b='{b}'] .grip")
    expect(page.locator("#regime")).to_contain_text("amplifier proved")
    expect(page.locator(".edge")).to_have_count(10)
    page.reload()
    expect(page.locator(".edge")).to_have_count(10)
    page.go_back()
    expect(page.locator("#regime")).to_have_text("− suppressor proved")


def test_the_slider_pins_and_edits_by_keyboard(page):
    page.get_by_role("search").get_by_role("textbox").fill("path:3")
    page.keyboard.press("Enter")
    expect(page.locator(".readout")).to_contain_text("Φ = 0.583333")  # 7/12
    page.locator("#slider").press("ArrowRight")
    expect(page.locator(".readout")).to_contain_text("Φ0 = 0.609023")  # 81/133, at r = 9/4
    page.locator("#pin").press("Enter")
    expect(page.locator("#compare .cards li")).to_have_count(1)
    page.locator("#edit-edge").press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("disconnected")
    page.locator("#b").select_option("2")
    page.locator("#edit-edge").press("Enter")
    expect(page.locator("#regime")).to_contain_text("isothermal")
    expect(page.locator("#edit-edge")).to_be_focused()
    assert "r=2.25" in page.url and "pin=path:3" in page.url
    page.get_by_role("link", name="Compare 1 pinned").click()
    expect(page.locator("#compare")).to_be_focused()
    expect(page.locator("#compare code")).to_have_text(["this graph", "path:3"])
    expect(page.locator("#compare [data-text=phi]")).to_have_text("0.609023")
    expect(page.locator("#curve polyline")).to_have_count(2)


def test_a_blank_start_and_clicks_that_only_join(page):
    page.get_by_role("link", name="Your graph").click()
    page.locator("#blank").click()
    page.locator("#edit-add").click()
    expect(page.locator(".vertex")).to_have_count(3)
    for vertex in (1, 2):
        page.locator(f"[data-vertex='{vertex}']").click()
    expect(page.locator(".edge")).to_have_count(3)
    for vertex in (1, 2):
        page.locator(f"[data-vertex='{vertex}']").click()
    expect(page.get_by_role("alert")).to_contain_text("joined already")
    expect(page.locator(".edge")).to_have_count(3)


def test_a_pasted_weighted_graph_under_death_birth_is_downloaded(page):
    network = nx.Graph([("ant", "bee", {"weight": 2}), ("bee", "cat", {"weight": 5}), ("cat", "ant"), ("cat", "doe")])
    page.get_by_role("link", name="Your graph").click()
    page.locator("#text").fill("from,to,weight\nant,bee,2\nbee,cat,5\ncat,ant,1\ncat,doe,1")
    page.locator("#read").click()
    expect(page.locator("#reading")).to_contain_text("read as edge list: 4 vertices, 4 edges, weighted, undirected")
    expect(page.locator(".readout")).to_contain_text(f"Φ = {float(plain(network, '2').phi):.6g}")
    expect(page.locator("#other-model")).to_have_count(0)
    page.locator("#slider").press("ArrowRight")
    page.get_by_label("Rule").select_option("dB")
    expect(page.locator("#other-model")).to_contain_text("not the database's model")
    expect(page.locator(".readout")).to_contain_text(f"Φ = {float(plain(network, '2.25', 'dB').phi):.6g}")
    expect(page.locator("#regime")).to_contain_text("proved")
    page.locator("#slider").press("ArrowRight")
    with page.expect_download() as download:
        page.get_by_role("link", name="Figure as SVG").click()
    figure = ElementTree.parse(download.value.path()).getroot()
    assert len(figure.findall(".//{*}polyline")) == 1 and len(figure.findall(".//*[@id='drawing']//{*}circle")) == 4
    assert all(words in "".join(figure.itertext()) for words in ("dB, uniform start", "doe", "at r = 2.5"))
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    values = {row["r"]: float(row["phi"]) for row in csv.DictReader(download.value.path().read_text().splitlines())}
    assert values["3.0"] == pytest.approx(float(plain(network, "3", "dB").phi), abs=1e-12)


@pytest.mark.parametrize("before", ["", "2", "20"])
def test_typing_during_a_refresh_is_kept(page, address, before):
    page.goto(f"{address}graphs?order=7")
    held = []
    page.route("**/graphs?*", lambda route: held.append(route), times=1)
    with page.expect_request("**/graphs?*"):
        page.get_by_label("Sort by").select_option("triangles")
    page.get_by_label("edges to").click()
    page.keyboard.type(before)
    held[0].continue_()
    expect(page.locator("h1")).to_contain_text("by triangles")
    page.keyboard.type("20".removeprefix(before))
    expect(page.get_by_label("edges to")).to_have_value("20")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text("852 graphs")  # all but the complete graph
    page.go_back()
    expect(page.get_by_label("edges to")).to_have_value("")


def test_an_error_shows_in_place_and_keeps_what_was_typed(page):
    page.get_by_role("link", name="List").click()
    page.get_by_label("edges to").fill("<=20")
    page.keyboard.press("Enter")
    expect(page.locator(".filters [role=alert]")).to_contain_text("must be a number")
    expect(page.get_by_label("edges to")).to_have_value("<=20")
    page.locator("#search").fill("petersen")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("there is no family 'petersen'")
    expect(page.locator("#search")).to_have_value("petersen")
    page.locator("#text").fill("a b\nb c\nd e")
    page.locator("#read").click()
    expect(page.get_by_role("alert")).to_contain_text("--largest-component keeps")
    page.get_by_label("--largest-component").check()
    page.locator("#read").click()
    expect(page.locator(".vertex")).to_have_count(3)
    expect(page.locator("ul.note")).to_contain_text("dropped 2 of 5 vertices")


def test_no_page_scrolls_sideways_in_a_narrow_window(page, address):
    page.set_viewport_size({"width": 390, "height": 800})
    pasted = urlencode({"g": f"{'W' * 60} b 2\nb c 1/3", "rule": "dB"})
    pages = ["", "graphs?r=2&sort=min_delta&pin=Bw", "graphs?order=" + "x" * 200, "graph", "graph?g=petersen"]
    pages += ["graph?g=I%60U@CLfFw", f"graph?{pasted}&pin=ell:6&pin=star:5&pin=path:30", "map", "map?colour=suppressor"]
    scrolling = "[...document.querySelectorAll('html, .wide, pre')].filter((box) => box.scrollWidth > box.clientWidth)"
    for rest in pages:
        page.goto(address + rest)
        page.evaluate("document.querySelectorAll('details').forEach((details) => (details.open = true))")
        assert page.evaluate(f"{scrolling}.length") == 0, rest
    assert page.locator("#map").bounding_box()["width"] > 350


def test_filters_and_the_map_lead_to_the_star(page):
    page.get_by_role("link", name="List").click()
    page.get_by_label("greatest degree from").fill("6")
    page.get_by_label("Sort by").select_option("delta")
    expect(page.locator("h1")).to_contain_text("156 graphs")  # a hub, and any graph of order 6
    expect(page.locator("#command")).to_contain_text("-r 2 --where 'max_degree >= 6' --sort delta")
    page.locator(".skip").press("Enter")
    for key in ("Tab", "Tab", "Enter"):  # past the one filter, to "Map them"
        page.keyboard.press(key)
    page.wait_for_url("**/map?*")  # until the page has loaded, its last cell may be another
    page.locator(".cells a").last.hover()
    expect(page.locator("#preview code")).to_have_text(canonical("FsaC?"))
    page.locator("#map").press("ArrowLeft")
    page.locator("#map").press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator(".cards code")).to_have_text([canonical("FsaC?")])
    page.get_by_label("Δ at r below").fill("0")  # the cell's own upper bound is in the form
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text("0 graphs")
