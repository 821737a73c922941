"""What every request must pass. Any web page can send requests to this machine, and any of its users can."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from milepay.app.looks import TEMPLATES
from milepay.instances import limits

HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
NO_TOKEN = (
    "Open the address that milepay printed when it last started. Your jobs are safe, and wait for you there."
)
TOO_LARGE = f"This file is over {limits.FILE_BYTES // 10**6} MB. Export the one project, or split it."


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token, self.cookie = app, token, f"milepay-{port}"
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (self._in_place_of_app(Request(scope)) or self.app)(scope, receive, with_headers)

    def _in_place_of_app(self, request: Request) -> Response | None:
        headers, is_reading = request.headers, request.method in ("GET", "HEAD")
        if (host := headers.get("host")) not in self.hosts:  # a foreign name that was pointed at this machine
            return refusal(request, 403, "milepay answers only at 127.0.0.1 and localhost.")
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return refusal(request, 403, "milepay answers only its own pages.")
        if is_reading and self._is_token(request.query_params.get("token")):
            welcome = RedirectResponse("/", 303)  # which takes the token out of the address bar
            welcome.set_cookie(self.cookie, self.token, httponly=True, samesite="lax")
            return welcome
        if not self._is_token(request.cookies.get(self.cookie)):
            return refusal(request, 403, NO_TOKEN)
        if "transfer-encoding" in headers:
            return refusal(request, 411, "A request must say how long it is.")
        if int(headers.get("content-length", 0)) > limits.FILE_BYTES:
            return refusal(request, 413, TOO_LARGE)
        return None

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self.token.encode())


def refusal(request: Request, status: int, *mistakes: str) -> Response:
    """A page for someone who follows a link, and data for the script."""
    if request.method == "GET":
        return HTMLResponse(TEMPLATES.get_template("refusal.html").render(mistakes=mistakes), status)
    return JSONResponse({"mistakes": mistakes}, status)
