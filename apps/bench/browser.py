"""Debian's Chromium, headless."""
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service


def open_browser(*flags: str) -> webdriver.Chrome:
    os.environ["no_proxy"] = "*"
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or "chromium"
    options.arguments.extend("--" + flag for flag in [
        "headless", "disable-gpu", "disable-background-networking", "no-proxy-server",
        "window-size=1280,1000", *(["no-sandbox"] if os.geteuid() == 0 else []), *flags])
    driver = Service(shutil.which("chromedriver") or "chromedriver")
    return webdriver.Chrome(options=options, service=driver)
