"""WebKit, the engine of every browser on an iPhone, for the tests and the benchmark.

Playwright's own WebKit is no package of Debian, so this speaks WebDriver to `webkit2gtk-driver`, under `xvfb`.
"""

import contextlib
import json
import os
import signal
import socket
import string
import subprocess
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import psutil

IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_3 like Mac OS X) AppleWebKit/605.1.15 Version/18.3 Mobile Safari/604.1"
PATIENCE = 180  # s
CONTROL, SHIFT, ENTER = "\ue009", "\ue008", "\ue007"  # WebDriver's codes for keys
SHIFTED = string.ascii_uppercase + '~!@#$%^&*()_+{}|:"<>?'


def wait_for(condition: Callable[[], Any], seconds: float = PATIENCE) -> Any:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s")
        time.sleep(0.2)
    return result


class WebKit:
    """One window, which calls itself an iPhone, so that Pyodide runs as it does there."""

    def __init__(self, driver: psutil.Process, port: int) -> None:
        self.driver, self.address = driver, f"http://127.0.0.1:{port}/session"
        (binary,) = Path("/usr/lib").glob("*/webkit2gtk-4.1/MiniBrowser")
        options = {"binary": str(binary), "args": ["--automation", f"--user-agent={IPHONE}"]}
        session = self.send("", capabilities={"alwaysMatch": {"webkitgtk:browserOptions": options}})
        self.address += f"/{session['sessionId']}"

    def send(self, command: str, **body: Any) -> Any:
        request = urllib.request.Request(self.address + command, json.dumps(body).encode())
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=PATIENCE) as answer:
                return json.load(answer)["value"]
        except urllib.error.HTTPError as error:
            raise RuntimeError(f"{command}: {error.read().decode()}") from None

    def run(self, expression: str) -> Any:
        return self.send("/execute/sync", script=f"return {expression}", args=[])

    def text(self, selector: str) -> str:
        return self.run(f"document.querySelector({selector!r})?.innerText ?? ''")

    def click(self, selector: str) -> None:
        self.send(f"{self._element(selector)}/click")

    def press(self, *chords: str) -> None:
        """Each chord is a key, or several that are held together."""
        actions = []
        for chord in chords:
            actions += [{"type": "keyDown", "value": key} for key in chord]
            actions += [{"type": "keyUp", "value": key} for key in reversed(chord)]
        self.send("/actions", actions=[{"type": "key", "id": "keyboard", "actions": actions}])

    def type(self, text: str) -> None:
        self.press(*(ENTER if key == "\n" else SHIFT + key if key in SHIFTED else key for key in text))

    def choose_file(self, selector: str, path: Path) -> None:
        self.send(f"{self._element(selector)}/value", text=str(path))

    def _element(self, selector: str) -> str:
        wait_for(lambda: self.run(f"Boolean(document.querySelector({selector!r}))"))
        self.run(f"document.querySelector({selector!r}).scrollIntoView({{block: 'center', behavior: 'instant'}})")
        (name,) = self.send("/element", using="css selector", value=selector).values()
        return f"/element/{name}"

    def page_process(self) -> psutil.Process:
        """The one that holds the page and its workers. A phone limits the memory of this one."""
        processes = [each for each in self.driver.children(recursive=True) if each.name().startswith("WebKitWebProc")]
        return max(processes, key=lambda each: each.memory_info().rss)

    def megabytes(self) -> float:
        return self.page_process().memory_info().rss / 1e6

    @contextlib.contextmanager
    def watching_memory(self) -> Iterator[list[float]]:
        """A list that gains the page's resident megabytes every 20 ms."""
        process, samples, done = self.page_process(), [], threading.Event()

        def watch() -> None:
            while not done.wait(0.02):
                samples.append(process.memory_info().rss / 1e6)

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield samples
        finally:
            done.set()


@contextlib.contextmanager
def webkit() -> Iterator[WebKit]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = ["xvfb-run", "--auto-servernum", "WebKitWebDriver", f"--port={port}"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True) as driver:
        try:
            wait_for(lambda: _is_listening(port), 30)
            yield WebKit(driver, port)
        finally:
            os.killpg(driver.pid, signal.SIGTERM)


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
