"""The whole way in headless Chromium: from essays and a spreadsheet to a downloaded figure."""

import contextlib
import os
import re
import shlex
import shutil
import subprocess

import pandas as pd
import pytest
from selenium import webdriver
from selenium.common.exceptions import WebDriverException
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from local_page import write_essays
from treebanks import COMMAND, as_a_user, cli

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not (CHROMIUM and DRIVER), reason="needs chromium and chromedriver on PATH"),
]
DROP = """
const transfer = new DataTransfer();
transfer.items.add(new File([Uint8Array.from(arguments[1])], arguments[0]));
document.body.dispatchEvent(new DragEvent("drop", { dataTransfer: transfer, bubbles: true }));
"""


@contextlib.contextmanager
def started(folder):
    command = [*COMMAND, "app", folder, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=as_a_user()) as process:
        try:
            yield next(line.strip() for line in process.stdout if line.startswith("http"))
        finally:
            process.kill()


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync"
    flags += " --disable-background-networking --disable-component-update --window-size=1280,800"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in flags.split():
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


def test_from_essays_to_a_figure(browser, tmp_path):
    def until(condition):  # The first run of a test session compiles.
        return WebDriverWait(browser, 240, 0.05, [WebDriverException]).until(lambda _: condition())

    def find(selector):
        return browser.find_element("css selector", selector)

    def sees(text):
        until(lambda: text in find("main").text and not find("#working").text)
        assert browser.execute_script("return document.body.scrollWidth <= innerWidth")

    def types(selector, *keys):
        until(lambda: find(selector).send_keys(*keys) or True)

    elsewhere = write_essays(tmp_path / "elsewhere")
    (folder := tmp_path / "study").mkdir()
    with started(folder) as address:
        browser.get(address)
        types("#folder", str(elsewhere / "essays"))
        sees("Also chosen")
        types("#continue", Keys.ENTER)
        sees("192 sentences")
        types("#remove_punctuation", Keys.SPACE)
        sees("punctuation kept")
        assert browser.switch_to.active_element.get_attribute("id") == "remove_punctuation"
        browser.get(address)  # As after a closed tab.
        sees("punctuation kept")
        types("#continue", Keys.ENTER)

        types("#part-1", "level", Keys.TAB, "student")
        sees("s11")
        sheet = elsewhere / "students.xlsx"
        browser.execute_script(DROP, sheet.name, list(sheet.read_bytes()))
        sees("have no row in it")
        types("#continue", Keys.ENTER)
        types("#run", Keys.ENTER)
        types("#explore", Keys.ENTER)

        sees("take each file as independent")
        types("#unit", "student")
        sees("take each student as independent")
        types("#column", "home")
        until(lambda: "column=home" in browser.current_url)
        types("#value", "Ayr", Keys.ENTER)
        sees("where home=Ayr")
        browser.back()
        sees("Counted: 192 of 192")
        types("#measure", "Optimality")
        sees("1 if no order of its words is shorter")
        assert until(lambda: find(".figure").get_property("naturalWidth")) > 400

        shown, command = find("tbody").text.split(), shlex.split(find("#command").text)
        types("#download-pdf", Keys.ENTER)
        until((tmp_path / "figure.pdf").exists)
        cli(*command[1:], cwd=folder)
        cli(*command[1:-1], "numbers.csv", cwd=folder)
        figure = (tmp_path / "figure.pdf").read_bytes()
        assert figure == (folder / "figure.pdf").read_bytes()
        numbers = pd.read_csv(folder / "numbers.csv").to_csv(float_format="%.3f", index=False)
        assert shown == re.split(r"[,\s]+", numbers.strip())[4:]

        types("#keep", Keys.ENTER)
        sees("is in study.toml as figure1.pdf")
        find("tbody tr:nth-child(2) td:nth-child(3)").click()
        sees("level is B1")
        find(".sentences li p").click()
        sees("The shortest order of all")
        types('header a[href="/keep"]', Keys.ENTER)
        types("#write", Keys.ENTER)
        sees("Wrote ")
        assert (folder / "results/outputs/figure1.pdf").read_bytes() == figure
    assert not browser.get_log("browser")  # Such as a breach of the Content-Security-Policy.
