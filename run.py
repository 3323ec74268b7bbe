"""Set up SNF Explorer in .venv, then start it. Needs nothing but Python.

python run.py [--port N] [--no-browser]   open the app
python run.py test [PYTEST OPTIONS]       run the tests
python run.py snf COMMAND ...             run the snf command
python run.py install                     set up for development, and start nothing
"""

import hashlib
import os
import platform
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

# Old Pythons must get this far, so the file avoids syntax newer than 3.6.
OLDEST_PYTHON = (3, 11)
if sys.version_info < OLDEST_PYTHON:
    sys.exit(
        f"SNF Explorer needs Python 3.11 or newer, and this is {sys.version.split()[0]}. "
        "Install a newer one from https://www.python.org/downloads/ and run this file with it."
    )

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
INSTALLED = VENV / "snf-installed"
UNFINISHED = VENV / "snf-unfinished"
# A file's tests share their fixtures, so they stay together. In their own order the long browser
# tests come early, and no core waits at the end. A later -n0 gives one process.
PARALLEL = ["-n", "logical", "--maxprocesses", "4", "--dist", "loadfile", "--no-loadscope-reorder"]


def fingerprint() -> str:
    """Changes when the requirements do, or when the folder is moved."""
    files = [(ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    return hashlib.sha256(b"\0".join([os.fsencode(ROOT), *files])).hexdigest()


def environment_works() -> bool:
    """False when .venv is missing, half made, or built on a Python that is gone or too old."""
    if UNFINISHED.exists():
        return False
    # A Python whose prefix is elsewhere would install outside .venv.
    fit = f"sys.version_info >= {OLDEST_PYTHON} and os.path.samefile(sys.prefix, sys.argv[1])"
    probe = [str(PYTHON), "-c", f"import os, sys; sys.exit(not ({fit}))", str(VENV)]
    try:
        return subprocess.run(probe, capture_output=True).returncode == 0
    except OSError:
        return False


def refuse_unfit_processor() -> None:
    """Without this, pip spends minutes on downloads and then fails to build from source."""
    if sys.platform == "darwin" and platform.machine() == "x86_64":
        sys.exit(
            "SNF Explorer needs numba, which is no longer built for Intel Macs, and this Python "
            "is an Intel one. On a Mac with Apple silicon, install Python from "
            "https://www.python.org/downloads/ and run this file with it, outside Rosetta. "
            "On an Intel Mac, use a Linux virtual machine or another computer."
        )
    # The processor's own name would not do: an x64 Python on ARM reports it too, and has wheels.
    if sysconfig.get_platform() in ("win-arm64", "win32"):
        sys.exit(
            "SNF Explorer needs pyarrow, which is not built for Windows on ARM or for 32-bit "
            "Python, and this Python is one of those. Remove it, and install the one that is "
            'called "Windows installer (64-bit)" at https://www.python.org/downloads/windows/. '
            "Windows 11 runs that on ARM too."
        )


def make_environment() -> None:
    print(f"Making {VENV}", file=sys.stderr)
    # Clearing .venv must not pull the running Python out from under us.
    if Path(sys.prefix).resolve() == VENV.resolve():
        INSTALLED.unlink(missing_ok=True)
    else:
        venv.create(VENV, clear=True, symlinks=os.name != "nt")
    UNFINISHED.touch()


def pip_command() -> list[str]:
    """This Python's pip can fill the environment, which saves setting one up there first."""
    own = [str(PYTHON), "-m", "pip"]
    outer = [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    if subprocess.run([*own, "-V"], capture_output=True).returncode == 0:
        return [*own, "install"]
    if subprocess.run([*outer, "-V"], capture_output=True).returncode == 0:
        return [*outer, "install", "pip"]
    if subprocess.call([PYTHON, "-m", "ensurepip"], stdout=subprocess.DEVNULL):
        sys.exit(
            "This Python cannot put pip in an environment. On Debian and Ubuntu, run "
            "`sudo apt install python3-venv`, then try again."
        )
    return [*own, "install"]


def install(development: bool) -> None:
    print("Installing what SNF Explorer needs. This takes a minute or two, once.", file=sys.stderr)
    INSTALLED.unlink(missing_ok=True)
    pip = [*pip_command(), "--disable-pip-version-check", "--no-input"]
    target = ".[dev]" if development else "."
    # Most of the libraries' modules are never imported, and Python compiles the others on demand.
    if subprocess.call([*pip, "--no-compile", "--editable", target], cwd=ROOT, stdout=sys.stderr):
        sys.exit(
            "The installation failed, for the reason that pip gives above. Check the internet "
            "connection and the free disk space, then try again."
        )
    point_home_in_ascii()
    UNFINISHED.unlink(missing_ok=True)
    INSTALLED.write_text(f"{fingerprint()} {'development' if development else 'app'}")


def point_home_in_ascii() -> None:
    """pip notes this folder in UTF-8, which Python 3.11 on Windows reads in the code page."""
    for libraries in ("Lib/site-packages", "lib/*/site-packages"):
        for pointer in VENV.glob(f"{libraries}/*snf_explorer*.pth"):
            pointer.write_text(f"{os.path.relpath(ROOT, pointer.parent)}\n")


def compile_kernels(wait: bool) -> None:
    """If this fails or is cut short, each kernel is compiled when it is first used."""
    command = [str(PYTHON), "-m", "snf_app.warm_up"]
    if wait:
        print("Compiling the numerical core. This takes a minute or two, once.", file=sys.stderr)
        subprocess.call(command, cwd=ROOT, stdout=sys.stderr)
    else:
        subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def set_up(development: bool) -> bool:
    """Whether anything had to be installed."""
    if not environment_works():
        refuse_unfit_processor()
        make_environment()
    installed = INSTALLED.read_text().split() if INSTALLED.exists() else []
    if fingerprint() not in installed or (development and "development" not in installed):
        install(development or "development" in installed)
        return True
    return False


def hand_over(module: str, arguments: list[str]) -> None:
    """Become the environment's Python, so that Ctrl-C and the exit code are the program's own."""
    command = [str(PYTHON), "-m", module, *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Windows has no true exec: wait for the program, which gets Ctrl-C too.
    program = subprocess.Popen(command)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.exit(program.wait())


def main(arguments: list[str]) -> None:
    action = arguments[0] if arguments else ""
    if action in ("-h", "--help"):
        print(__doc__)
        return
    if action not in ("", "test", "snf", "install") and not action.startswith("--"):
        print(f'Unknown action "{action}".\n\n{__doc__}', file=sys.stderr)
        sys.exit(2)
    try:
        # A command compiles only what it needs, and the app opens while the kernels are compiled.
        if set_up(development=action in ("test", "install")) and action not in ("snf", "install"):
            compile_kernels(wait=action == "test")
    except KeyboardInterrupt:
        sys.exit("Stopped. Run the same command again to finish setting up.")
    except OSError as error:
        sys.exit(f"Cannot set up {VENV}: {error}. Use a folder that you can write to.")
    if action == "test":
        os.chdir(ROOT)
        hand_over("pytest", [*PARALLEL, *arguments[1:]])
    elif action == "snf":
        hand_over("snf_app", arguments[1:])
    elif action != "install":
        hand_over("snf_app", ["app", *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
