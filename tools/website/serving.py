"""A server for the tests and the benchmark, with the built site in a subfolder as on GitHub Pages."""

import contextlib
import functools
import http.server
import threading
from collections.abc import Iterator

from .solved import ROOT

SITE = ROOT / "build/site"


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):  # a page was closed in the middle of a download
            super().handle()


@contextlib.contextmanager
def served() -> Iterator[str]:
    """The site's address."""
    assert SITE.exists(), "run `make site` first"
    handler = functools.partial(QuietHandler, directory=SITE.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/site/"
        server.shutdown()
