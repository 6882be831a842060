"""A download that goes on from a `.part` file, against answers that the test spells out."""

import contextlib
import http.server
import random
import threading

import pytest

from deplen.errors import InputError
from deplen.fetch import download

FILE = b"\x1f\x8b" + random.Random(0).randbytes(2998)


def whole(body, length=True):
    """A status, headers and body. `length` may be a false one."""
    length = len(body) if length is True else length
    return 200, {"Content-Length": length} if length else {}, body


def ranged(first, end=3000, sent=None, size=3000):
    headers = {"Content-Range": f"bytes {first}-{end - 1}/{size}"}
    return (
        206,
        headers | ({} if sent else {"Content-Length": end - first}),
        FILE[first : sent or end],
    )


@pytest.fixture
def resume(tmp_path, monkeypatch):
    """Gives the ranges that were asked for, and the bytes in the file or else in its part."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    target, part, asked = tmp_path / "a.tgz", tmp_path / "a.tgz.part", []

    def check(path):
        return None if path.read_bytes() == FILE else "a damaged archive"

    def run(answers, start=FILE[:1000]):
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                status, headers, body = answers[min(len(asked), len(answers) - 1)]
                asked.append(int((self.headers["Range"] or "bytes=0-")[6:-1]))
                self.send_response_only(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

        part.write_bytes(start)
        with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
            threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
            with contextlib.suppress(InputError):
                url = f"http://127.0.0.1:{server.server_port}/a.tgz"
                download.download(url, target, check, keep_part=True)
            server.shutdown()
        (left,) = tmp_path.iterdir()
        assert (left == target) == (left.read_bytes() == FILE)
        return asked, left.read_bytes()

    return run


@pytest.mark.parametrize(
    ("answers", "asked"),
    [
        ([ranged(0)], [1000]),
        ([ranged(600)], [1000]),
        ([ranged(1500), whole(FILE)], [1000, 0]),
        ([ranged(i, i + 500) for i in range(1000, 3000, 500)], [1000, 1500, 2000, 2500]),
        ([ranged(1000, sent=1700), ranged(1700)], [1000, 1700]),
        ([ranged(1000, sent=1700, size="*"), ranged(1700)], [1000, 1700]),
        ([whole(FILE[:2000], None), ranged(2000)], [1000, 2000]),
        ([whole(FILE[:500], 3000), ranged(1000)], [1000, 1000]),
        ([whole(b"Log in first"), ranged(1000)], [1000, 1000]),
    ],
)
def test_odd_answers_still_complete_the_file(answers, asked, resume):
    assert resume(answers) == (asked, FILE)


@pytest.mark.parametrize(
    "answer",
    [
        ranged(1500),
        ranged(0, 500),
        (206, {"Content-Range": "nonsense"}, b"x"),
        (206, {"Content-Type": "text/html"}, b"<html>"),
        (416, {"Content-Range": "bytes */3000"}, b""),
        whole(b'{"error": "Log in"}' * 100),
        whole(b"\x1f\x8b" + bytes(2000), None),
        whole(FILE[:500], None),
        whole(b""),
    ],
)
def test_a_wrong_answer_costs_none_of_the_bytes(answer, resume):
    assert resume([answer])[1] == FILE[:1000]


@pytest.mark.parametrize(("body", "kept"), [(FILE[:700], 700), (b"Log in", 0)])
def test_a_first_answer_without_a_length(body, kept, resume):
    assert resume([whole(body, None), ranged(kept)], start=b"") == ([0, kept], FILE)
