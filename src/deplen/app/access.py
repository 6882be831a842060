"""Who may use the page: only the browser that was given the token, and only from our own pages."""

import hmac
import secrets
from urllib.parse import quote, urlencode

from flask import Flask, Response, redirect, request
from werkzeug.wrappers import Response as AnyResponse

HOST = "127.0.0.1"
_HEADERS = {
    # Figures are images with their content in the address. No script runs in an image.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_COOKIE_SECONDS = 30 * 24 * 3600  # It outlasts the browser's window. A new start has a new token.


class Gate:
    """Stands before every address of an application."""

    def __init__(self, app: Flask, port: int) -> None:
        self.token = secrets.token_urlsafe(32)
        self._host = HOST if port == 80 else f"{HOST}:{port}"
        self.origin = f"http://{self._host}"
        self._cookie = f"deplen-{port}"  # Browsers share cookies among the ports of a host.
        app.before_request(self._admit)
        app.after_request(_with_headers)

    def _admit(self) -> AnyResponse | None:
        # Another site's name can be made to lead here, and its pages would then be same-origin.
        if request.headers.get("Host") != self._host:
            return _refusal(f"This page answers only at {self.origin}.")
        has_token = self._is_token(request.args.get("token", ""))
        if not has_token and not self._is_token(request.cookies.get(self._cookie, "")):
            return _refusal(
                "Open the address that `deplen app` printed, with its token. Each start has a "
                "new one. Your bookmarks then work again."
            )
        if request.method not in ("GET", "HEAD"):
            is_ours = request.headers.get("Origin") == self.origin
            return None if is_ours else _refusal("Only deplen's own page may change anything.")
        return self._exchange_token() if has_token else None

    def _is_token(self, given: str) -> bool:
        return hmac.compare_digest(given.encode(errors="replace"), self.token.encode())

    def _exchange_token(self) -> AnyResponse:
        """The same address without the token, which is to stay out of bookmarks and pictures."""
        query = urlencode([pair for pair in request.args.items(multi=True) if pair[0] != "token"])
        address = self.origin + quote(request.path)
        response = redirect(f"{address}?{query}" if query else address)
        response.set_cookie(
            self._cookie, self.token, _COOKIE_SECONDS, httponly=True, samesite="Strict"
        )
        return response


def _refusal(message: str) -> Response:
    return Response(message, 403, mimetype="text/plain")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
