"""Starting the server on this machine alone, and ending it with nothing lost."""

import secrets
import socket
import webbrowser
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from threading import Thread

import uvicorn

from milepay.app.jobs import Shelf
from milepay.app.office import Office
from milepay.app.web.routes import application
from milepay.formats.output import try_writing_in
from milepay.instances.errors import InputError

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8427  # so that open tabs find the app again after a restart


def serve(folder: Path, port: int | None, opens_browser: bool, announce: Callable[[str], object]) -> None:
    """Serve the jobs in ``folder`` until Ctrl-C. ``announce`` is given the address, with its token."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try_writing_in(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot hold jobs ({error.strerror}). Choose another folder.") from None
    with _listening(port) as listener, closing(Office(Shelf(folder.resolve()))) as office:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        config = uvicorn.Config(
            application(office, port, token),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        address = f"http://{LOOPBACK}:{port}/?token={token}"
        with suppress(KeyboardInterrupt):
            announce(address)
            if opens_browser:
                Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            uvicorn.Server(config).run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return socket.create_server((LOOPBACK, 0))
        raise InputError(f"--port {port}: cannot be used ({error.strerror}). Choose another.") from None
