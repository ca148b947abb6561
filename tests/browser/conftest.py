import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from command import run


@pytest.fixture(scope="session")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "window-size=1100,1400"]:
        options.add_argument("--" + flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # It does not start as root otherwise.
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@pytest.fixture
def open_report(browser, tmp_path, monkeypatch):
    """Solves into policy.json and opens its report. Afterwards, the page must have logged no error."""
    monkeypatch.chdir(tmp_path)

    def solve_and_open(*arguments):
        run("solve", *arguments, "-o", "policy.json")
        run("report", "policy.json", "--episodes", 100, "-o", "report.html")
        browser.get((tmp_path / "report.html").as_uri())
        return browser

    yield solve_and_open
    assert browser.get_log("browser") == []
