"""Which workspace belongs to which browser. A page calls `workspace()` and nothing else here.

A random token in a cookie names the workspace, so a reload finds it again and a copied address
does not.
"""

import re
import secrets
import threading
import time

import streamlit as st

from snf_app.workspace import Run, Workspace

__all__ = ["Run", "Workspace", "cookie_script", "workspace"]

COOKIE = "snf_workspace"
WORKSPACES_KEPT = 16
IDLE_SECONDS = 24 * 3600


class Registry:
    """The workspaces that a returning browser can find, bounded in number and in idle time."""

    def __init__(self, size: int = WORKSPACES_KEPT, idle_seconds: float = IDLE_SECONDS) -> None:
        self._size, self._idle_seconds = size, idle_seconds
        self._entries: dict[str, tuple[Workspace, float]] = {}
        self._lock = threading.Lock()

    def visit(self, token: str, held: Workspace | None = None) -> Workspace:
        """The workspace of this token. An open tab brings back the one that it `held`."""
        with self._lock:
            known = self._entries.pop(token, None)
            found = held or (known[0] if known else Workspace())
            self._make_room()
            self._entries[token] = (found, time.monotonic())
        return found

    def _make_room(self) -> None:
        oldest_kept = time.monotonic() - self._idle_seconds
        # Entries stand oldest first, and the sort keeps that order among equals.
        for token in sorted(self._entries, key=lambda token: _worth(self._entries[token][0])):
            kept, seen = self._entries[token]
            idle = seen < oldest_kept and not _busy(kept)
            if idle or len(self._entries) >= self._size:
                kept.cancel_jobs()
                del self._entries[token]


def _busy(kept: Workspace) -> bool:
    return any(job.running for job in list(kept.jobs.values()))


def _worth(kept: Workspace) -> tuple[bool, bool]:
    return _busy(kept), bool(kept.uploads or kept.runs)


_registry = Registry()


def workspace() -> Workspace:
    """This browser's workspace. Call it in the page or in a callback, never in a job."""
    found = _registry.visit(_token(), st.session_state.get("workspace"))
    st.session_state["workspace"] = found
    return found


def cookie_script() -> str:
    """JavaScript that stores the token, since Streamlit can read a cookie but not set one."""
    return f'document.cookie = "{COOKIE}={_token()}; path=/; SameSite=Strict";'


def _token() -> str:
    if "workspace_token" not in st.session_state:
        sent = st.context.cookies.get(COOKIE)
        valid = isinstance(sent, str) and re.fullmatch("[0-9a-f]{64}", sent)
        st.session_state["workspace_token"] = sent if valid else secrets.token_hex(32)
    return st.session_state["workspace_token"]
