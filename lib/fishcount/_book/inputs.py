"""What a page's outputs depend on besides its code. Files are judged by content, never by date."""

import hashlib
import os
import platform
import site
import stat
import sys
from collections.abc import Iterable
from functools import wraps
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parent.parent
_STAT = os.stat
# After any of these, nobody can tell what the page has seen.
_UNTRACEABLE = {
    "os.exec",
    "os.fork",
    "os.posix_spawn",
    "os.spawn",
    "os.system",
    "socket.connect",
    "sqlite3.connect",
    "subprocess.Popen",
    "_winapi.CreateProcess",
}


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def state_of(use: str, path: str | Path) -> str:
    """As much of a path as one learns who does `use` to it: "read", "list" or "find"."""
    try:
        kind = stat.S_IFMT(_STAT(path).st_mode)
        if use == "list":
            return digest(sorted(name for name in os.listdir(path) if not _is_litter(name)))
        if use == "read" and kind == stat.S_IFREG:
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return "absent"
    return f"of kind {kind}"


def contents_of(paths: Iterable[Path]) -> str:
    """One digest of these files, and of all that these folders hold."""
    found = []
    for path in paths:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if not any(map(_is_litter, file.relative_to(path).parts)):
                found.append((str(file), state_of("read", file)))
    return digest(found)


def library() -> str:
    """Our own source, the version of every other package, and Matplotlib's own settings."""
    import matplotlib

    folders = [*site.getsitepackages(), site.getusersitepackages()]
    packages = sorted(path.name for f in folders for path in Path(f).glob("*.*-info"))
    ours = contents_of([_PACKAGE, Path(matplotlib.matplotlib_fname())])
    return digest(platform.python_version(), packages, ours)


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name == "__pycache__"


class Watch:
    """Notes each file that this process reads, lists or looks for, from now until it ends."""

    def __init__(self) -> None:
        self.seen: dict[tuple[str, str], str] = {}
        self.is_complete = True
        installed = {sys.prefix, sys.base_prefix, str(_PACKAGE), "/dev", "/proc", "/sys"}
        self._ignored = tuple(os.path.join(folder, "") for folder in installed)
        self._made: set[str] = set()
        self._is_noting = False
        sys.addaudithook(self._heard)

        @wraps(_STAT)
        def noted_stat(path: Any, *args: Any, **options: Any) -> os.stat_result:
            self.note("find", path)
            return _STAT(path, *args, **options)

        os.stat = noted_stat  # it has no audit event
        for supported in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
            if _STAT in supported:
                supported.add(noted_stat)

    def note(self, use: str, path: Any) -> None:
        if self._is_noting or not isinstance(path, str | bytes | os.PathLike):
            return
        self._is_noting = True
        try:
            name = os.path.abspath(os.fsdecode(path))
            if name.startswith(self._ignored) or (use, name) in self.seen:
                return
            if use == "make":
                self._made.add(name)
            elif self._made.isdisjoint([name, *map(str, Path(name).parents)]):
                self.seen[use, name] = state_of(use, name)
        finally:
            self._is_noting = False

    def _heard(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            path, _, flags = arguments
            if isinstance(path, str) and path.endswith(".pyc") and "__pycache__" in path:
                path = _source_of(path)
            self.note("make" if flags & (os.O_TRUNC | os.O_EXCL) else "read", path)
        elif event in ("os.listdir", "os.scandir"):
            # Every import lists the page's folder, but takes from it only what it then opens.
            if "importlib" not in sys._getframe(1).f_globals.get("__name__", ""):
                self.note("list", arguments[0] or ".")
        elif event == "tempfile.mkdtemp":
            self.note("make", arguments[0])
        elif event in _UNTRACEABLE:
            self.is_complete = False


def _source_of(compiled: str) -> str:
    try:
        return source_from_cache(compiled)
    except ValueError:
        return compiled
