"""The portfolio and a report in Chromium, with no network."""

import json

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

from tests.support.helpers import HIPPS, SKIKDA, command, program, settings, small_study, write
from tests.support.house_styles import with_template

NASTY = '<img src="x.png"><script>document.title = "ran"</script>'


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in (
        "headless",
        "no-sandbox",
        "disable-dev-shm-usage",
        "window-size=1280,900",
        "host-resolver-rules=MAP * ~NOTFOUND",
    ):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        driver.set_network_conditions(offline=True, latency=0, throughput=0)
        yield driver


@pytest.fixture(scope="module")
def out(tmp_path_factory, with_pango):
    home = tmp_path_factory.mktemp("portfolio")
    odd = small_study(home / "odd #1 & co", 1e-9, study=settings(Title=NASTY))
    bad = write(home / "bad", events=[{"Event": "E", "Probability": NASTY}])
    scripted = with_template(home / "scripted", "sections/cover.html", NASTY)
    assert command("run", SKIKDA, HIPPS, odd, bad, scripted, "--out", home / "out").returncode == 2
    return home / "out"


def column(browser, number, table="sifs"):
    cells = browser.find_elements(By.CSS_SELECTOR, f"#{table} tbody td:nth-child({number})")
    return [cell.text for cell in cells if cell.is_displayed()]


def requests(browser):
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    urls = {x["params"]["request"]["url"] for x in events if x["method"] == "Network.requestWillBeSent"}
    return {url.partition("#")[0] for url in urls if not url.startswith(("chrome", "data:"))}


@pytest.mark.slow
def test_the_portfolio_and_its_reports(browser, out):
    browser.get(page := (out / "portfolio.html").as_uri())
    assert (column(browser, 1, "studies")[0], column(browser, 4)[0]) == ("bad", "FAIL")
    assert NASTY in column(browser, 2, "studies")
    header = browser.find_element(By.XPATH, "//button[text()='Margin']")
    for is_falling in (False, True):
        header.click()
        margins = [float(text) for text in column(browser, 7)]
        assert (len(margins), margins) == (5, sorted(margins, reverse=is_falling))
    browser.find_element(By.ID, "search").send_keys("FAIL skikda")
    assert column(browser, 1) == ["I-2259"]
    browser.find_element(By.LINK_TEXT, "I-2259").click()
    assert browser.find_element(By.CSS_SELECTOR, ":target h3").text.startswith("4.1 I-2259: Close")
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    assert all(figure.size["height"] > 20 for figure in browser.find_elements(By.TAG_NAME, "svg"))
    browser.get(page)
    browser.find_element(By.XPATH, "//tr[td/b='odd #1 & co']//a[text()='report.html']").click()
    assert browser.find_element(By.TAG_NAME, "h1").text == NASTY
    assert browser.get_log("browser") == []
    assert {url.rpartition("/")[2] for url in requests(browser)} == {"portfolio.html", "report.html"}

    browser.get((out / "scripted" / "report.html").as_uri())  # not even a template can run or fetch anything
    assert browser.title != "ran"
    assert len([x for x in browser.get_log("browser") if "Content Security Policy" in x["message"]]) == 2
