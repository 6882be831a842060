"""The application, and the server that offers it to this computer alone."""

import base64
import gc
import logging
import mimetypes
import socket
import threading
from collections.abc import Callable
from pathlib import Path

import waitress
from flask import Flask, render_template, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from deplen.app.access import HOST, Gate
from deplen.app.folder import StudyFolder
from deplen.app.pages import check, explore, groups, keep, parse, run, sentence, texts
from deplen.app.preview import Preview
from deplen.app.state import ONE_AT_A_TIME, AppState
from deplen.app.study_file import USUAL_NAME, StudyFile
from deplen.app.uploads import MOST_MEGABYTES
from deplen.config import SAMPLE, resolve
from deplen.errors import ConfigError, DeplenError
from deplen.files import user_path
from deplen.inputs.names import printable

USUAL_PORT = 8642  # The same port at each start keeps bookmarks working.
_MOST_BYTES = MOST_MEGABYTES * 10**6 + 10_000  # With room for the form around a file.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FORMAT_NAMES = {"docx": "Word", "xlsx": "Excel", "tex": "LaTeX"} | {
    ending: ending.upper() for ending in ("pdf", "svg", "png", "csv")
}


class LocalServer:
    """`place` is a folder, or the config in it. Without a `port`, any will do."""

    def __init__(self, place: str | Path, port: int | None = None) -> None:
        path = user_path(place).absolute()
        is_config = path.suffix.lower() == ".toml" and path.is_file()
        if not is_config and not path.is_dir():
            raise ConfigError(f"{path} is no folder. Name the one that holds your texts.")
        folder = StudyFolder(path.parent if is_config else path)
        self.study = StudyFile(folder, path.name if is_config else USUAL_NAME)
        self.state, listener = AppState(self.study), _listen(port)
        self.app = _application(self.state)
        self.gate = Gate(self.app, listener.getsockname()[1])
        self.address = f"{self.gate.origin}/?token={self.gate.token}"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # Views do wait their turn.
        self.waitress = waitress.create_server(
            self.app, sockets=[listener], threads=8, max_request_body_size=_MOST_BYTES
        )

    def beside(self, work: Callable[[], object]) -> None:
        """Do something while the server answers."""
        threading.Thread(target=work, daemon=True).start()

    def serve(self) -> None:
        """Until the process is ended."""
        self.beside(_warm_up)
        self.waitress.run()


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return socket.create_server((HOST, 0))
        raise ConfigError(
            f"The port {port} cannot be used: {error.strerror}. Name another, or leave out --port."
        ) from None


def _application(state: AppState) -> Flask:
    # Windows' registry may call these plain text, which a browser then refuses to use.
    for ending, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, ending)
    app = Flask("deplen.app")
    app.config["MAX_CONTENT_LENGTH"] = _MOST_BYTES
    app.extensions["deplen"] = state
    app.jinja_options = {
        "trim_blocks": True,
        "lstrip_blocks": True,
        # The name of a file on disk need not be Unicode.
        "finalize": lambda value: printable(value) if type(value) is str else value,
    }
    app.jinja_env.globals |= {
        "study": state.study,
        "most_megabytes": MOST_MEGABYTES,
        "format_names": _FORMAT_NAMES,
    }
    app.jinja_env.filters |= {"as_image": _as_image, "grouped": "{:,}".format}
    for step in (texts, parse, check, groups, run, explore, sentence, keep):
        app.register_blueprint(step.pages)
    for kind in (DeplenError, OSError, HTTPException):
        app.register_error_handler(kind, _error_page)
    return app


def _as_image(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def _error_page(error: Exception) -> tuple[str, int]:
    """For a fault that belongs to no single control."""
    message, status = str(error), 400
    if isinstance(error, RequestEntityTooLarge):
        message, status = f"A file may have up to {MOST_MEGABYTES} MB. Copy it to the folder.", 413
    elif isinstance(error, HTTPException):
        message, status = error.description or error.name, error.code or 500
    elif isinstance(error, OSError):
        message = f"{error}. Check the path, its permissions and the free space."
    return render_template("error.html", error=message, step=request.blueprint), status


def _warm_up() -> None:
    """Load the kernels and Matplotlib while the user is still choosing texts."""
    with ONE_AT_A_TIME:
        preview = Preview(resolve({"inputs": SAMPLE}))
        preview.trial()
        check.drawn(preview.first_trees(1)[0])
        # The command line all but stops the collector, which a process that lasts cannot afford.
        gc.freeze()
        gc.set_threshold(20_000)
