"""A server of `deplen app` in the test's own process, and a visitor who reads its pages."""

import contextlib
import html
import re
import threading
import time

import pandas as pd
import requests
from waitress import wasyncore

from deplen.app.server import LocalServer
from treebanks import random_treebank, write

STUDY = """\
# My thesis, chapter 3.
inputs = ["essays"]  # Not the pilot.
columns = ["text", "head_initial"]
arcs = true

[metadata]
# The folders are the levels.
patterns = { source = "{level}/{student}_{task}.conllu" }
table = "students.xlsx"
"""


def write_essays(folder):
    """Two essays by each of twelve students, of whom the spreadsheet lacks the last."""
    for number in range(12):
        for seed, task in enumerate(["letter", "story"], 2 * number):
            name = f"{['A2', 'B1', 'C1'][number // 4]}/s{number:02}_{task}.conllu"
            sentences = random_treebank(seed, 8, longest=8 + number)
            write(folder / "essays" / name, f"# timed = {seed % 3 == 0}\n{sentences}")
    students = {
        "student": [f"s{number:02}" for number in range(11)],
        "home": ["Bern, CH", 'the "North"*', "Ayr"] * 3 + ["Ayr"] * 2,
        "age": range(17, 28),
    }
    pd.DataFrame(students).to_excel(folder / "students.xlsx", index=False)
    return folder


@contextlib.contextmanager
def serving(folder):
    server = LocalServer(folder, port=0)
    thread = threading.Thread(target=server.waitress.run, daemon=True)
    thread.start()
    try:
        yield server
    finally:
        if server.state.child:
            server.state.child.stop()
        server.waitress.task_dispatcher.shutdown()
        with contextlib.suppress(OSError):  # A loop that is awake closes the trigger as we pull it.
            server.waitress.trigger.pull_trigger(lambda: wasyncore.close_all(server.waitress._map))
        thread.join()


class Shown(str):
    """The HTML of a page."""

    @property
    def words(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self)).split())

    def all(self, pattern):
        return [Shown(own) for own in re.findall(pattern, self, re.DOTALL)]

    def part(self, id):
        """From this element to the next that is replaced on its own."""
        return self.all(rf'id="{id}" data-part(.*?)(?:data-part|</main>)')[0]

    @property
    def errors(self):
        return [own.words for own in self.all(r'<p class="error"[^>]*>(.*?)</p>')]

    @property
    def command(self):
        return html.unescape(self.all(r'<code id="command">(.*?)</code>')[0])

    @property
    def rows(self):
        """The cells of each row of the first table, and the address that the row leads to."""
        rows = self.all("<tbody>(.*?)</tbody>")[0].all("<tr.*?</tr>")
        return [([own.words for own in row.all("<td.*?</td>")], row.link) for row in rows]

    @property
    def link(self):
        return html.unescape("".join(self.all(r'href="(.*?)"')[:1]))


class Visitor:
    """Sends what a browser would, once it has opened the address with the token."""

    def __init__(self, server):
        self.server, self.origin, self.session = server, server.gate.origin, requests.Session()
        self.session.trust_env = False  # No proxy.
        self.session.get(server.address, allow_redirects=False)

    def send(self, method, path, status=200, **options):
        headers = {"Origin": self.origin} if method == "POST" else {}
        self.last = self.session.request(method, self.origin + path, headers=headers, **options)
        page = Shown(self.last.content.decode(errors="replace"))
        assert self.last.status_code == status, page.errors or page
        return page

    def get(self, path, status=200, /, **arguments):
        return self.send("GET", path, status, params=arguments)

    def post(self, path, status=200, /, **fields):
        return self.send("POST", path, status, data=fields)

    def upload(self, name, content, status=200):
        self.send("POST", "/upload", status, data={"name": name}, files={"file": content})
        return self.last.json()

    def download(self, path="/download", **arguments):
        self.get(path, **arguments)
        return self.last.content

    @property
    def path(self):
        """Where the last request ended up."""
        return self.last.url.removeprefix(self.origin).partition("?")[0]

    def wait(self):
        """The page of the command that was started, once that has ended."""
        while self.server.state.is_busy:
            time.sleep(0.05)
        return self.get(self.server.state.child_page)
