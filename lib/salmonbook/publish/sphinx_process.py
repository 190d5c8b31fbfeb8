"""The process that runs Jupyter Book.

Much of its time is imports, so it starts early and waits for a line that names the folder.
"""

import contextlib
import gc
import importlib
import json
import os
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from salmonbook.publish.leftovers import Leftovers

_STEMS = "stems.json"


def _list_plugins_once() -> None:
    """The libraries would search every installed package again for each citation and page."""
    for name in filter(find_spec, ("importlib_metadata", "importlib.metadata")):
        library: Any = importlib.import_module(name)
        found = library.entry_points()
        library.entry_points = lambda found=found, **kind: found.select(**kind) if kind else found


def _keep_templates() -> None:
    """Let the theme's templates be compiled once, not in each build."""
    import jinja2
    from sphinx.jinja2glue import BuiltinTemplateLoader

    start = BuiltinTemplateLoader.init

    def init(loader: BuiltinTemplateLoader, *arguments: Any, **options: Any) -> None:
        start(loader, *arguments, **options)
        (folder := Path("_build", "templates")).mkdir(parents=True, exist_ok=True)
        loader.environment.bytecode_cache = jinja2.FileSystemBytecodeCache(str(folder))

    BuiltinTemplateLoader.init = init  # type: ignore[method-assign, assignment]


@contextlib.contextmanager
def _stems_kept(leftovers: Leftovers) -> Iterator[None]:
    """Let the search index take each word's stem from the last build."""
    from sphinx.search.en import SearchEnglish

    stem, stems = SearchEnglish.stem, json.loads(leftovers.get(_STEMS) or "{}")

    def recalled(self: SearchEnglish, word: str) -> str:
        if word not in stems:
            stems[word] = stem(self, word)
        return stems[word]

    SearchEnglish.stem = recalled  # type: ignore[method-assign]
    yield
    leftovers.keep(_STEMS, json.dumps(stems))


def _announce_pages() -> None:
    """Print each page's name as soon as it and its pictures are in the site."""
    from sphinx.builders.html import StandaloneHTMLBuilder

    write = StandaloneHTMLBuilder.write_doc

    def write_doc(builder: StandaloneHTMLBuilder, page: str, tree: Any) -> None:
        write(builder, page, tree)
        builder.copy_image_files()
        builder.images.clear()
        print(page, flush=True)

    StandaloneHTMLBuilder.write_doc = write_doc  # type: ignore[method-assign, assignment]


def _warm_up() -> None:
    """Do now what the libraries would put off until the first notebook."""
    import nbformat
    from myst_nb.core.render import load_renderer
    from pygments.lexers import get_lexer_by_name

    nbformat.v4.new_notebook()
    load_renderer("default")
    get_lexer_by_name("python")


def main() -> None:
    """Render once, and exit."""
    # It lives for seconds, and collecting garbage, even at exit, would only slow it.
    gc.disable()
    _list_plugins_once()
    from jupyter_book.sphinx import build_sphinx
    from sphinx.application import builtin_extensions
    from sphinx.util.console import nocolor

    themes = (
        "myst_nb.sphinx_ext",
        "sphinx_book_theme",
        "sphinx_design",
        "sphinx_external_toc.events",
    )
    for name in (*builtin_extensions, *themes, "salmonbook.publish.sphinx_extension"):
        importlib.import_module(name)
    nocolor()
    _keep_templates()
    _announce_pages()
    _warm_up()
    # The table of contents' extension searches every object that is not frozen.
    gc.freeze()
    folder, whole = json.loads(sys.stdin.readline() or os._exit(0))
    os.chdir(folder)
    overrides = {"external_toc_path": "_toc.yml", "latex_individualpages": False, "nitpicky": True}
    # The folder is emptied whenever the software changes.
    with _stems_kept(Leftovers(Path("_build"), software="")):
        failed = build_sphinx(
            folder,
            "_build/html",
            noconfig=True,
            path_config="_config.yml",
            confoverrides=overrides,
            quiet=True,
            warningiserror=True,
            keep_going=True,
            force_all=whole,
        )
    sys.stderr.flush()
    os._exit(bool(failed))


if __name__ == "__main__":
    main()
