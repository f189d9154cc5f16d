# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: browsers.py LIBRARY [PATTERN...]

Firefox and Chromium, sandboxes on, draw the same page with the library as without it.

Run it as root, in network and process namespaces of its own, as ".ci/run browsers" does. The
browsers run as nobody; root is needed to look into their sandboxed processes.
"""

import fnmatch
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

NOBODY = 65534
WATCHDOG = int(os.environ.get("AQS_WATCHDOG", "120"))
PAGE = Path(__file__).with_name("page.html").read_bytes()

# A helper process can die without harm to the picture.
CRASH = re.compile(
    r"exited on signal|[Mm]inidump|seccomp sandbox violation|seccomp-bpf failure|FATAL"
    r"|Check failed|exited unexpectedly|Received signal|process crashed|aqsshim:"
)


@dataclass
class Browser:
    command: str
    renderer: str  # matches the command line of a process that runs pages


BROWSERS = {
    "firefox": Browser(
        "firefox-esr --headless --no-remote --profile . --window-size 640,480"
        " --screenshot {picture}",
        r"-contentproc .* tab\b",
    ),
    "chromium": Browser(
        "chromium --headless --disable-gpu --no-first-run --disable-background-networking"
        " --disable-component-update --enable-logging=stderr --user-data-dir=."
        " --window-size=640,480 --screenshot={picture}",
        r"--type=renderer",
    ),
}

SETTINGS = {
    "fast": {"AQSSHIM_MODE": "fast"},
    "fair": {"AQSSHIM_MODE": "fair"},
    "stats": {"AQSSHIM_STATS": "{home}/record.%p"},
}


class Failure(Exception):
    pass


@dataclass
class Process:
    command: str
    sandboxed: bool
    has_library: bool


def filters_of(folder: Path) -> int:
    return int(re.findall(r"Seccomp_filters:\s*(\d+)", (folder / "status").read_text())[0])


def list_processes() -> list[Process]:
    own = Path("/proc/self")
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            apart = os.readlink(folder / "ns/user") != os.readlink(own / "ns/user")
            found.append(
                Process(
                    (folder / "cmdline").read_text().replace("\0", " "),
                    apart and filters_of(folder) > filters_of(own),
                    "libaqsshim" in (folder / "maps").read_text(),
                )
            )
        except (FileNotFoundError, ProcessLookupError):
            pass  # it has just ended
    return found


class Site(ThreadingHTTPServer):
    """Serves the page, and notes which processes there are once it has been drawn."""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Request)
        self.drawn = threading.Event()
        self.processes: list[Process] = []
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()


class Request(BaseHTTPRequestHandler):
    server: Site

    def do_GET(self) -> None:
        if self.path == "/drawn":
            self.server.processes = list_processes()
            self.server.drawn.set()
        elif self.path == "/held":
            self.server.drawn.wait(WATCHDOG)
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(PAGE if self.path == "/" else b"")

    def log_message(self, *_: object, **__: object) -> None:
        pass


def run_as_nobody(command: list[str], home: Path, variables: dict[str, str]) -> int | None:
    """Returns the exit status, or None for a hang."""
    with open(home / "log", "wb") as log:
        child = subprocess.Popen(
            command,
            cwd=home,
            env={"PATH": "/usr/bin:/bin", "HOME": str(home), "TMPDIR": str(home), **variables},
            user=NOBODY,
            group=NOBODY,
            extra_groups=[],
            start_new_session=True,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    try:
        return child.wait(WATCHDOG)
    except subprocess.TimeoutExpired:
        os.killpg(child.pid, signal.SIGKILL)
        child.wait()
        return None


def draw(browser: Browser, home: Path, settings: dict[str, str]) -> bytes:
    home.mkdir()
    os.chown(home, NOBODY, NOBODY)
    picture = home / "picture.png"
    variables = {name: value.format(home=home) for name, value in settings.items()}
    with Site() as site:
        command = [word.format(picture=picture) for word in browser.command.split()]
        status = run_as_nobody([*command, f"http://127.0.0.1:{site.server_port}/"], home, variables)
        site.shutdown()
    log = (home / "log").read_text(errors="replace")
    renderers = [
        process
        for process in site.processes
        if process.sandboxed and re.search(browser.renderer, process.command)
    ]

    def require(truth: object, problem: str) -> None:
        if not truth:
            raise Failure(f"{problem}\n{log[-4000:]}")

    require(status is not None, "it hung")
    require(status == 0 and picture.exists(), f"it exited with {status}, or made no picture")
    for line in log.splitlines():
        if CRASH.search(line):
            raise Failure(f"one of its processes crashed or complained: {line}")
    require(site.drawn.is_set(), "the page's script did not finish")
    require(renderers, "no renderer was in a sandbox; are user namespaces allowed here?")
    require(
        all(process.has_library == ("LD_PRELOAD" in settings) for process in renderers),
        "a renderer has the library when it should not, or lacks it",
    )
    require("AQSSHIM_STATS" not in settings or any(home.glob("record.*")), "it left no record")
    return picture.read_bytes()


def compare(name: str, work: Path, library: str, patterns: list[str]) -> list[bool]:
    results = []
    expected = b""
    for setting, variables in SETTINGS.items():
        check = f"{name}/{setting}"
        if not any(fnmatch.fnmatch(check, pattern) for pattern in patterns):
            continue
        try:
            expected = expected or draw(BROWSERS[name], work / f"{name}.plain.{setting}", {})
            preloaded = {"LD_PRELOAD": library, **variables}
            if draw(BROWSERS[name], work / f"{name}.{setting}", preloaded) != expected:
                raise Failure("the picture differs from the one without the library")
            print("ok  ", check, flush=True)
            results.append(True)
        except Failure as failure:
            print("FAIL", check if expected else f"{check}, without the library", failure, flush=True)
            results.append(False)
    return results


def main() -> None:
    if len(sys.argv) < 2 or os.geteuid() != 0:
        sys.exit(__doc__)
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("browsers.py: there is a network here besides loopback")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.chmod(folder, 0o755)
        library = shutil.copy(sys.argv[1], folder)
        patterns = sys.argv[2:] or ["*"]
        results = [ok for name in BROWSERS for ok in compare(name, Path(folder), library, patterns)]
    sys.exit(0 if results and all(results) else 1)


if __name__ == "__main__":
    main()
