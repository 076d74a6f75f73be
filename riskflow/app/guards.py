"""Who may use the app, and what a browser may do with its pages."""

import secrets

from flask import Flask, Response, request

from riskflow.app.server import HOST

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_NO_TOKEN = (
    "This page needs the address that riskflow printed when it started, which ends in ?token=…\n"
    "Open that address, or start riskflow again."
)


def guard(app: Flask, port: int, token: str) -> None:
    """Make the app refuse every request that lacks the token, or that names another Host or Origin.

    The token comes once in the address, and from then on in a cookie.
    """
    hosts = {f"{name}:{port}" for name in (HOST, "localhost")}
    cookie = f"riskflow-{port}"  # a browser shares its cookies between the ports of a host

    def is_token(text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), token.encode())

    @app.before_request
    def check() -> Response | None:
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        if host not in hosts or origin not in (None, f"http://{host}"):
            return Response("riskflow answers only its own pages.", 403, mimetype="text/plain")
        # A browser names the Origin of every POST, so the cookie alone changes nothing.
        has_cookie = is_token(request.cookies.get(cookie, "")) and (origin or request.method != "POST")
        if not (has_cookie or is_token(request.args.get("token", ""))):
            return Response(_NO_TOKEN, 403, mimetype="text/plain")
        return None

    @app.after_request
    def finish(response: Response) -> Response:
        if response.status_code != 403 and is_token(request.args.get("token", "")):
            response.set_cookie(cookie, token, httponly=True, samesite="Strict")
        response.headers.update(_HEADERS)
        response.headers.setdefault("Content-Security-Policy", POLICY)  # an output has its own
        return response
