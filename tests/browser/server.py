"""A real server of the app, on a free loopback port."""

import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]
STREAMLIT = (sys.executable, "-m", "streamlit")
# The same, but `stop_jobs` reaches it.
SHARED = (sys.executable, "-P", __file__)


@contextmanager
def serving(folder, program=STREAMLIT):
    """Yield the address and process of `streamlit run app.py`, started from another folder."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [*program, "run", str(ROOT / "app.py")]
    command += [f"--server.port={port}", "--server.headless=true"]
    log = Path(folder) / "server.log"
    with log.open("wb") as output:
        # One thread keeps a long run long on any machine, and leaves a core for the browser.
        settings = {**os.environ, "SNF_THREADS": "1"}
        streams = {"stdin": subprocess.PIPE, "stdout": output, "stderr": output}
        process = subprocess.Popen(command, cwd=folder, env=settings, bufsize=0, **streams)
    with process:
        try:
            deadline = time.monotonic() + 90
            while not _listening(port):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.kill()


def stop_jobs(process):
    """The app goes on working for a user who has left, and would slow the next test."""
    process.stdin.write(b"\n")


def _listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def _stop_jobs_at_each_line():
    for _ in sys.stdin:
        from snf_app.state import _registry

        for space, _ in list(_registry._entries.values()):
            space.jobs.cancel_all()


if __name__ == "__main__":
    from streamlit.web import cli

    threading.Thread(target=_stop_jobs_at_each_line, daemon=True).start()
    cli.main()
