"""Render pages with Jupyter Book, again only where they have changed.

Any warning, such as a broken link, is an error.
"""

import contextlib
import html
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from salmonbook import paths, stored
from salmonbook.errors import BuildError
from salmonbook.publish import fingerprint, mistakes, theme
from salmonbook.publish.pages import Source
from salmonbook.settings.design import Design

# What one page can change in another: headings, labels, numbered items, citations and images.
_SHARED = re.compile(
    r"^\s*#+ .*|^\s*\(.*\)=|:(?:name|label):.*|\$\$ *\(.*\)|\{cite[^}]*\}`[^`]*`|!\[.*?\)"
    r"|(?:```|:::)+\{(?!result-table).*|\{result-table\}|^[=-]{3,}$|<img .*?>",
    re.MULTILINE,
)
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


class Renderer:
    """A Jupyter Book process, which renders once."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def render(
        self,
        source: Source,
        config: Mapping[str, Any],
        front: Mapping[str, str],
        design: Design,
        work: Path,
        meanwhile: Callable[[], None],
    ) -> Path:
        """The folder of HTML for these pages.

        `work` is a folder that is kept between builds. `meanwhile` is called once Sphinx is busy.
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
        shared = [_SHARED.findall(o.text) for cells in source.origins.values() for o in cells]
        state = {
            "frame": fingerprint.digest(texts, assets, logo, fingerprint.software(), work),
            "shared": fingerprint.digest(list(filter(None, shared))),
        }
        built = work / "_build"
        try:
            last = json.loads((built / _STATE).read_bytes())
            (built / _STATE).unlink()
        except (OSError, ValueError):
            last = {}
        if last.get("frame") != state["frame"]:
            shutil.rmtree(work, ignore_errors=True)
        whole = last != {**state, "html": fingerprint.digest(fingerprint.tree(built / "html"))}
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
        with contextlib.suppress(OSError):
            print(json.dumps([str(work), whole]), file=self._process.stdin, flush=True)
        meanwhile()
        _, errors = self._process.communicate()
        if self._process.returncode:
            causes = errors.partition("Traceback (most recent")[0].strip() or errors
            causes = mistakes.of_sphinx(causes.replace(f"{work}{os.sep}", ""), source.origins)
            error = BuildError(f"The pages could not be rendered:\n{causes}")
            raise error from RuntimeError(errors)
        state["html"] = fingerprint.digest(fingerprint.tree(built / "html"))
        stored.write_json(built / _STATE, state)
        return built / "html"


@contextlib.contextmanager
def renderer() -> Iterator[Renderer]:
    """Start Jupyter Book, and stop it when the block ends."""
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "salmonbook.publish.sphinx_process"],
        env={**os.environ, "PYTHONUTF8": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            yield Renderer(process)
        finally:
            process.kill()
