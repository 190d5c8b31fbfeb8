"""What a notebook opens, lists and imports, so that a change to any of it reruns the notebook.

Python's audit hook sees every file that Python opens. What compiled code or another program opens
is caught only if the notebook names it in a string.
"""

import ast
import contextlib
import hashlib
import os
import site
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from salmonbook import paths

ABSENT, PRESENT = "absent", "present"
_SYSTEM = (
    "/dev",
    "/etc",
    "/proc",
    "/sys",
    "/usr/lib",
    "/usr/share",
    "/usr/local/share",
    "/usr/local/etc",
)
_OF_MATPLOTLIB = (".matplotlib", ".config/matplotlib", ".fonts", ".local/share/fonts")


def state(path: str) -> str:
    """The hash of a file's contents or of a folder's names."""
    try:
        if Path(path).is_dir():
            names = sorted(name for name in os.listdir(path) if name != "__pycache__")  # noqa: PTH208
            return hashlib.sha256("/".join(names).encode(errors="replace")).hexdigest()
        return paths.sha256(Path(path)) if Path(path).is_file() else ABSENT
    except (OSError, ValueError):
        return ABSENT


def changed(opened: Mapping[str, str]) -> list[str]:
    """The paths that are no longer as they were."""
    return [
        path
        for path, was in opened.items()
        if (not Path(path).exists() if was == PRESENT else state(path) != was)
    ]


def _strings(sources: Iterable[str]) -> Iterator[str]:
    for source in sources:
        with contextlib.suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    yield from {node.value, *node.value.split()[:20]}


def _imports(sources: Iterable[str]) -> Iterator[str]:
    for source in sources:
        with contextlib.suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Import):
                    yield from (alias.name.partition(".")[0] for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                    yield node.module.partition(".")[0]


class Tracker:
    """Watches this process from now on. Nothing under the `scratch` folders is an input."""

    def __init__(self, scratch: Iterable[str]) -> None:
        home = Path.home()
        software: list[str | Path] = [Path(os.__file__).parent, paths.PACKAGE, *_SYSTEM]
        software += [*site.getsitepackages(), site.getusersitepackages()]
        software += [user_cache_path("matplotlib"), *(home / name for name in _OF_MATPLOTLIB)]
        # A prefix such as /usr can hold a project, so only a virtual environment is passed over.
        software += [sys.prefix] * (sys.prefix != sys.base_prefix)
        self._passed_over = tuple(
            f"{Path(each).resolve()}{os.sep}" for each in (*software, *scratch)
        )
        self._opened: dict[str, str] = {}
        # The build follows the book's settings itself, and a new title must rerun nothing.
        self._settings = {str(paths.project() / name) for name in ("_config.yml", "_toc.yml")}
        self._written: set[str] = set()
        self._busy = threading.local()
        self._asked: dict[str, str] = {}
        sys.addaudithook(self._hear)
        self._hear_stat()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Pass over what this thread opens within the block."""
        self._busy.now = True
        try:
            yield
        finally:
            self._busy.now = False

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("open", "os.listdir", "os.scandir", "sqlite3.connect"):
            return
        no_file = isinstance(arguments[0], int) or str(arguments[0]) == ":memory:"
        if no_file or getattr(self._busy, "now", False):
            return
        # Importing lists folders and reads bytecode. What it loads is in sys.modules.
        if "importlib" not in sys._getframe(1).f_code.co_filename:
            with self.paused(), contextlib.suppress(OSError, ValueError, TypeError):
                writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
                self._note(arguments[0] or ".", writes=bool(writes))

    def _hear_stat(self) -> None:
        """Note the files that an author's code looks for, which raises no audit event."""
        real, book = os.stat, str(paths.project() / "book")

        def stat(path: Any, *arguments: Any, **options: Any) -> os.stat_result:
            if not getattr(self._busy, "now", False) and isinstance(path, str | os.PathLike):
                callers = islice(traceback.walk_stack(sys._getframe(1)), 3)
                files = (frame.f_code.co_filename for frame, _ in callers)
                if any("ipykernel_" in file or file.startswith(book) for file in files):
                    with self.paused():
                        there = os.path.exists(name := os.path.abspath(path))  # noqa: PTH100, PTH110
                        self._asked.setdefault(name, PRESENT if there else ABSENT)
            return real(path, *arguments, **options)

        os.stat = stat
        for supported in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
            supported |= {stat} if real in supported else set()

    def _passes_over(self, path: str) -> bool:
        real = f"{os.path.realpath(path)}{os.sep}"
        return real.startswith(self._passed_over) and f"{os.sep}_project{os.sep}" not in real

    def _note(self, name: Any, *, writes: bool = False) -> None:
        path = os.path.abspath(os.fsdecode(name))  # noqa: PTH100
        if self._passes_over(path) or path in self._settings:
            return
        if writes:
            self._written.add(path)
        elif path not in self._opened and path not in self._written:
            self._opened[path] = state(path)

    def report(self, sources: list[str]) -> dict[str, Any]:
        """The hash of each path that was read or written, and the versions of its imports."""
        self._busy.now = True
        # Thousands of modules lie in a few hundred folders.
        is_software = cache(self._passes_over)
        for module in list(sys.modules.values()):
            if file := vars(module).get("__file__") if hasattr(module, "__dict__") else None:
                if os.path.islink(file) or not is_software(os.path.dirname(file)):  # noqa: PTH114, PTH120
                    self._note(file)
                if file in self._opened and file.endswith(".py"):
                    sources.append(Path(file).read_text("utf-8", errors="replace"))
                    # Python trusts bytecode after an edit of the same size in the same second.
                    with contextlib.suppress(OSError, AttributeError, TypeError):
                        Path(module.__cached__).unlink()
                        Path(module.__cached__).parent.rmdir()
        for text in _strings(sources):
            with contextlib.suppress(OSError, ValueError):
                if Path(text).is_file():
                    self._note(text)
        # What the notebook read and then wrote should stay as the notebook left it.
        self._opened |= {path: state(path) for path in self._written & self._opened.keys()}
        packages = sorted(set(_imports(sources)) - sys.stdlib_module_names)
        versions = {
            name: str(getattr(sys.modules.get(name), "__version__", "")) for name in packages
        }
        written = {path: state(path) for path in self._written}
        # A folder that it asked about and then made is as it should be.
        asked = {
            p: was for p, was in self._asked.items() if not changed({p: was}) and p not in written
        }
        return {"opened": asked | self._opened, "written": written, "imports": versions}
