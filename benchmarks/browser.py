"""Headless Chromium, for the report's benchmark and tests."""

import shutil


def find_programs():
    """The browser and its driver, or None. Naming both keeps Selenium from downloading any."""
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    driver = shutil.which("chromedriver")
    return (browser, driver) if browser and driver else None


def start_browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location, driver = find_programs()
    for switch in (
        "--headless=new",
        "--no-sandbox",  # Containers run as root, where Chromium cannot start with one.
        "--disable-dev-shm-usage",
        "--window-size=1440,1050",
        "--host-resolver-rules=MAP * ~NOTFOUND",  # A report must need no network.
        "--no-proxy-server",
        "--remote-debugging-pipe",
    ):
        options.add_argument(switch)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))
