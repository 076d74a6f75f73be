"""`riskflow app`: the server, from its address to its end."""

import contextlib
import logging
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

from riskflow.errors import MachineError, study_error

HOST = "127.0.0.1"
MOST_UPLOAD_BYTES = 200 * 2**20  # of one request
_LAST_PORT = 65_535


def serve(
    folder: Path | None, port: int, announce: Callable[[str, Path], None], *, opens_browser: bool
) -> None:
    """Serve the app until it is told to quit, or interrupted. `announce` gets its address and its folder."""
    root = _root(folder)
    with _listen(port) as listener, contextlib.suppress(KeyboardInterrupt):
        port, token = listener.getsockname()[1], secrets.token_urlsafe(32)
        address = f"http://{HOST}:{port}/?token={token}"
        announce(address, root)  # before the libraries load: a request that comes sooner waits its turn
        from waitress.server import create_server

        from riskflow.app.site import create_app
        from riskflow.app.workspace import Workspace

        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        with Workspace(root, is_collection=folder is None) as workspace:
            server = create_server(
                create_app(workspace, port, token),
                sockets=[listener],
                threads=8,
                ident="riskflow",
                max_request_body_size=MOST_UPLOAD_BYTES,
            )
            threading.Thread(target=server.run, daemon=True).start()
            if opens_browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            workspace.watch()


def _root(folder: Path | None) -> Path:
    if folder is None:
        from platformdirs import user_documents_path

        folder = user_documents_path() / "riskflow"
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"Cannot create {folder} ({error.strerror}). Name another: riskflow app FOLDER"
            raise MachineError(message) from None
    if folder.is_file():
        raise study_error(folder, "this is a file.", "Name the folder that holds it.")
    if not folder.is_dir():
        raise study_error(folder, "there is no such folder.", "Check the spelling, or create it.")
    return folder.resolve()


def _listen(port: int) -> socket.socket:
    if port > _LAST_PORT:
        raise study_error("--port", f"there is no port {port}.", f"Enter 0 to {_LAST_PORT}.")
    try:
        return socket.create_server((HOST, port))
    except OSError:
        raise MachineError(f"Port {port} cannot be used. Leave out --port, to take a free one.") from None
