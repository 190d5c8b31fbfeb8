"""A process that has loaded the numerical libraries, from which our chapters' kernels are forked.

Loading them is a third of a chapter's time, and this way it is done once, while the build is still
finding out what to run. Jupyter starts and stops a stand-in, with which its kernel lives and dies.
"""

import contextlib
import gc
import importlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

# Chapters already share the cores; threads in the linear algebra would only compete.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_LIBRARIES = (
    *("ipykernel.kernelapp", "ipykernel.debugger", "scipy.special", "matplotlib.style"),
    *("salmonbook.publish.page", "salmonbook.publish.drawing"),
)
_STAND_IN = """
import json, os, signal, socket, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
line = socket.socket(socket.AF_UNIX)
line.connect(sys.argv.pop(1))
line.sendall(json.dumps([sys.argv, dict(os.environ)]).encode() + b"\\n")
line.recv(1)
"""
# A socket's path has a limit, and forking after these imports is safe only on Linux.
_LONGEST_PATH = 90


@contextlib.contextmanager
def started() -> Iterator[list[str] | None]:
    """The start of the command for one of its kernels; None where there can be no nursery."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if sys.platform != "linux" or len(os.fsencode(folder)) > _LONGEST_PATH:
            yield None
            return
        address = str(Path(folder, "nursery"))
        with socket.create_server(address, family=socket.AF_UNIX) as door:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(door.fileno())],
                env={**os.environ, **ONE_THREAD},
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[door.fileno()],
                start_new_session=True,
            )
        with process:
            try:
                yield [sys.executable, "-I", "-S", "-c", _STAND_IN, address]
            finally:
                process.kill()


def _end_with(connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.recv(1)
    os._exit(0)


def _serve(door: socket.socket) -> None:
    """Fork for each stand-in, until the build closes standard input. Returns only in a kernel."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while door in select.select([door, sys.stdin], [], [])[0]:
        connection, _ = door.accept()
        if not os.fork():
            door.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            sys.argv, environment = json.loads(connection.makefile().readline() or os._exit(0))
            os.environ.update(environment)
            threading.Thread(target=_end_with, args=[connection], daemon=True).start()
            return
        connection.close()
    os._exit(0)


if __name__ == "__main__":
    # A kernel sets this itself, but Matplotlib reads it when it is loaded.
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    gc.disable()
    # Nobody can attach to these kernels, so they are spared loading the debugger.
    sys.modules["debugpy"] = None  # type: ignore[assignment]
    for name in _LIBRARIES:
        importlib.import_module(name)
    del sys.modules["debugpy"]
    gc.freeze()
    gc.enable()
    _serve(socket.socket(fileno=int(sys.argv[1])))
    importlib.import_module("salmonbook.publish.kernel").launch()
