"""Take the sample through `deplen app` of this Python's installation, in the folder given."""

import re
import subprocess
import sys
import time
from pathlib import Path

import requests

Path(folder := sys.argv[1]).mkdir()
command = [sys.executable, "-P", "-m", "deplen", "app", folder, "--port", "0", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
    try:
        address = next(line.strip() for line in app.stdout if line.startswith("http"))
        origin, browser = address.partition("/?")[0], requests.Session()
        browser.trust_env, browser.headers["Origin"] = False, origin
        for file in re.findall(r'"(/static/.*?)"', browser.get(address).text):
            browser.get(origin + file).raise_for_status()
        assert "The tree of" in browser.post(f"{origin}/sample").text
        browser.post(f"{origin}/run").raise_for_status()
        while 'id="stop"' in browser.get(f"{origin}/run").text:
            time.sleep(0.2)
        assert "The numbers drawn" in browser.get(f"{origin}/explore").text
        assert browser.get(f"{origin}/download?format=pdf").content.startswith(b"%PDF")
    finally:
        app.kill()
