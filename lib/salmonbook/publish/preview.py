"""The site on this machine's loopback address, built again whenever one of its files is saved."""

import contextlib
import functools
import http.server
import json
import logging
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from salmonbook import paths
from salmonbook.errors import BuildError, InputError
from salmonbook.publish import build, fingerprint, nursery, site
from salmonbook.settings import Settings

HOST = "127.0.0.1"
NEWS = "/_preview"
_MISSING = re.compile(r"there is no file (.+?)\.(?:\s|$)")
_PAUSE = 0.05
_LONGEST_WAIT = 25
_SCRIPT = """<script>(async () => {
  const box = Object.assign(document.createElement("pre"), {role: "alert"});
  box.style = "position:fixed;inset:auto 0 0;z-index:9999;margin:0;padding:1em;" +
    "white-space:pre-wrap;background:#5a1500;color:#fff";
  for (let seen = -1; ; ) {
    try {
      const news = await (await fetch("%s?" + seen)).json();
      if (news.built !== %d) return location.reload();
      seen = news.tried;
      box.textContent = news.error;
      news.error ? document.body.append(box) : box.remove();
    } catch { await new Promise(wake => setTimeout(wake, 1000)); }
  }
})()</script>"""


class _News:
    """How many builds have been tried and have succeeded, and what stopped the last."""

    def __init__(self) -> None:
        self.state: dict[str, Any] = {"tried": 0, "built": 0, "error": ""}
        self._changed = threading.Condition()

    def tell(self, error: str) -> None:
        with self._changed:
            tried, built = self.state["tried"] + 1, self.state["built"] + (not error)
            self.state = {"tried": tried, "built": built, "error": error}
            self._changed.notify_all()

    def after(self, seen: str) -> dict[str, Any]:
        with self._changed:
            self._changed.wait_for(lambda: str(self.state["tried"]) != seen, _LONGEST_WAIT)
            return self.state


class _Handler(http.server.SimpleHTTPRequestHandler):
    def __init__(self, news: _News, *arguments: Any, directory: str) -> None:
        self.news = news
        super().__init__(*arguments, directory=directory)

    def parse_request(self) -> bool:
        """Refuse other hosts' names, under which another site's script could reach loopback."""
        if not super().parse_request():
            return False
        if self.headers.get("Host", "").rsplit(":", 1)[0] not in (HOST, "localhost"):
            self.send_error(403)
            return False
        return True

    def do_GET(self) -> None:
        address, file = urlsplit(self.path), Path(self.translate_path(self.path))
        file = file / "index.html" if address.path.endswith("/") else file
        with contextlib.suppress(ConnectionError):
            if address.path == NEWS:
                self._send(200, "application/json", json.dumps(self.news.after(address.query)))
            elif file.suffix == ".html":
                script = _SCRIPT % (NEWS, self.news.state["built"])
                page = file.read_text("utf-8") if file.is_file() else ""
                waiting = "<!DOCTYPE html><body><p>This page has not been built.</p>"
                self._send(200 if page else 404, "text/html", (page or waiting) + script)
            else:
                super().do_GET()

    def _send(self, status: int, kind: str, text: str) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.end_headers()
        self.wfile.write(text.encode())

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-store")
        super().end_headers()

    def log_message(self, *_: Any) -> None:
        """Requests are not worth printing."""


def _stamps(watched: Iterable[Path]) -> dict[Path, tuple[int, int]]:
    """The time and size of each file, and of those in the project's own folders."""
    project, stamps = paths.project(), {}
    files = [*watched, project / "_config.yml", project / "_toc.yml"]
    files += [path for path in project.iterdir() if path.is_file() and path.name[0] not in ".~"]
    for name in ("book", "data"):
        for folder, below, names in os.walk(project / name):
            below[:] = [each for each in below if not each.startswith((".", "__pycache__"))]
            files += [Path(folder, each) for each in names if not each.startswith((".", "~$"))]
    for file in files:
        with contextlib.suppress(OSError):
            stamps[file] = ((status := file.stat()).st_mtime_ns, status.st_size)
    return stamps


def serve(
    names: Sequence[str],
    settings: Callable[[], Settings],
    out: Path,
    *,
    port: int,
    records: Path | None,
    watched: Iterable[Path],
) -> None:
    """Serve until interrupted. `settings` is called anew for each build."""
    news, files = _News(), set(watched)
    # A mistake in the command cannot be mended by saving a file.
    settings()
    answer = functools.partial(_Handler, news, directory=str(out.resolve() / "html"))
    try:
        server = http.server.ThreadingHTTPServer((HOST, port), answer)
    except OSError as error:
        raise InputError(f"Cannot use port {port}: {error.strerror}. Try --port 0.") from None
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(f"Previewing at http://{HOST}:{server.server_port}/ until Ctrl-C.", file=sys.stderr)
    seen = None
    with contextlib.suppress(KeyboardInterrupt):
        while True:
            # Jupyter Book and the kernels' libraries load while the author writes.
            with site.renderer() as renderer, nursery.started() as launcher:
                while (before := _stamps(files)) == seen:
                    time.sleep(_PAUSE)
                try:
                    chosen = settings()
                    files |= {*fingerprint.input_files(chosen.check(names or list(chosen.values)))}
                    plan = build.publish(
                        names,
                        chosen,
                        out,
                        pdf=False,
                        records=records,
                        renderer=renderer,
                        launcher=launcher,
                    )
                    files |= {Path(path) for slot in plan.slots for path in slot.tracked["opened"]}
                    news.tell("")
                except (InputError, BuildError, OSError) as error:
                    if isinstance(error.__context__, KeyboardInterrupt):
                        break
                    print(f"Error: {error}", file=sys.stderr)
                    news.tell(str(error))
                    # The mend may be a file that is not there yet.
                    files |= {Path(name) for name in _MISSING.findall(str(error))}
                for handler in logging.getLogger("salmonbook").handlers:
                    handler.flush()
                # A file that was saved during the build starts the next.
                seen = {f: stamp for f, stamp in _stamps(files).items() if f in files} | before
    server.shutdown()
    server.server_close()
