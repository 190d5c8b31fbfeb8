"""Render pages with Jupyter Book, again only where they have changed.

Any warning, such as a broken link, is an error.
"""

import contextlib
import html
import json
import os
import shutil
import subprocess
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from salmonbook import paths, stored
from salmonbook.errors import BuildError
from salmonbook.publish import fingerprint, mistakes, theme
from salmonbook.publish.pages import Source
from salmonbook.settings.design import Design

_EXTENSION = "salmonbook.publish.sphinx_extension"
_STATE = "state.json"


def _sync(folder: Path, files: Mapping[str, bytes]) -> None:
    """Make the folder hold these files. Sphinx reads again only those that are written."""
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if path.is_file() and name not in files and not name.startswith("_build/"):
            path.unlink()
    for name, content in files.items():
        if not (path := folder / name).is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def _has_other_extensions(sphinx: Mapping[str, Any]) -> bool:
    """With an author's own extension, there is no knowing what one page takes from another."""
    named = [sphinx.get(key) for key in ("extra_extensions", "local_extensions")]
    named.append((sphinx.get("config") or {}).get("extensions"))
    return any(names and names not in (_EXTENSION, [_EXTENSION]) for names in named)


@dataclass(frozen=True)
class Rendering:
    """A site's folder, and the name of each page as soon as it is written there."""

    folder: Path
    pages: Iterator[str]


class Renderer:
    """A Jupyter Book process, which renders once."""

    def __init__(self, process: subprocess.Popen[str], errors: Future[str]) -> None:
        self._process, self._errors = process, errors

    @contextlib.contextmanager
    def rendering(
        self,
        source: Source,
        config: Mapping[str, Any],
        front: Mapping[str, str],
        design: Design,
        work: Path,
    ) -> Iterator[Rendering]:
        """Render these pages beside the block's work. The site is whole when the block ends.

        `work` is a folder that is kept between builds.
        """
        settings: dict[str, Any] = {
            **theme.configured(config, design),
            "title": front["title"],
            # The theme prints the author as HTML.
            "author": html.escape(front["author"]),
            "bibtex_bibfiles": sorted(name for name in source.assets if name.endswith(".bib")),
        }
        # Code that cannot be coloured, such as a shell command in a cell, is no mistake.
        sphinx = dict(settings.get("sphinx") or {})
        options = dict(sphinx.get("config") or {})
        quiet = [*options.get("suppress_warnings", ()), "myst.domains", "misc.highlighting_failure"]
        settings["sphinx"] = {**sphinx, "config": {**options, "suppress_warnings": quiet}}
        texts = {"_config.yml": yaml.safe_dump(settings), "_toc.yml": yaml.safe_dump(source.toc)}
        files = {name: text.encode() for name, text in (texts | source.pages).items()}
        files |= {name: path.read_bytes() for name, path in source.assets.items()}
        assets = {n: paths.sha256(p) for n, p in source.assets.items() if "_figures/" not in n}
        logo = design.logo and paths.sha256(design.logo)
        state = {"frame": fingerprint.digest(texts, assets, logo, fingerprint.software(), work)}
        built = work / "_build"
        try:
            last = json.loads((built / _STATE).read_bytes())
            (built / _STATE).unlink()
        except (OSError, ValueError):
            last = {}
        if last.get("frame") != state["frame"]:
            shutil.rmtree(work, ignore_errors=True)
        intact = last == {**state, "html": fingerprint.digest(fingerprint.tree(built / "html"))}
        whole = not intact or _has_other_extensions(sphinx)
        if whole:
            shutil.rmtree(built / "html", ignore_errors=True)
        # These are copied last. Left in place, they would get other links than in a cold build.
        for late in (
            *built.glob("html/_static/mystnb.*.css"),
            *built.glob("html/_static/tex-*.js"),
        ):
            late.unlink()
        _sync(work, files)
        # If it has died, its exit status and its errors say why.
        assert self._process.stdin and self._process.stdout
        with contextlib.suppress(OSError), self._process.stdin as orders:
            print(json.dumps([str(work), whole]), file=orders)
        pages = (line.removesuffix("\n") for line in self._process.stdout)
        yield Rendering(built / "html", pages)
        deque(pages, maxlen=0)
        if self._process.wait():
            errors = self._errors.result()
            causes = errors.partition("Traceback (most recent")[0].strip() or errors
            causes = mistakes.of_sphinx(causes.replace(f"{work}{os.sep}", ""), source.origins)
            error = BuildError(f"The pages could not be rendered:\n{causes}")
            raise error from RuntimeError(errors)
        state["html"] = fingerprint.digest(fingerprint.tree(built / "html"))
        stored.write_json(built / _STATE, state)


@contextlib.contextmanager
def renderer() -> Iterator[Renderer]:
    """Start Jupyter Book, and stop it when the block ends."""
    with (
        subprocess.Popen(
            [sys.executable, "-P", "-m", "salmonbook.publish.sphinx_process"],
            env={**os.environ, "PYTHONUTF8": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as process,
        ThreadPoolExecutor(1) as reader,
    ):
        try:
            assert process.stderr
            yield Renderer(process, reader.submit(process.stderr.read))
        finally:
            process.kill()
