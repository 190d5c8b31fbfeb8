"""Make Sphinx's update of a site equal to a site that it builds from nothing.

By itself it writes only the pages that changed, though others may quote their titles, numbers and
captions, and it removes nothing.
"""

import contextlib
import html
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from docutils import nodes
from myst_nb.ext.glue.utils import PendingGlueReference
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

_READ, _SHARED = "salmonbook_read", "salmonbook_shared"
_LINK = re.compile(r'href="([^"#:]+)\.html#')


@dataclass(frozen=True)
class _Shared:
    """What can change in a page that is not itself edited.

    Attributes:
        navigation: The pages' titles and their order, which every page shows.
        numbers: Those of each page's sections, tables, figures and equations.
        works: The label and anchor of each cited work, by the page that lists it and its key.
    """

    navigation: object
    numbers: dict[str, str]
    works: dict[tuple[str, str], tuple[str, str]]

    @classmethod
    def of(cls, environment: BuildEnvironment) -> "_Shared":
        titles = {
            page: [str(environment.titles[page]), *(str(each.next_node()) for each in entries)]
            for page, entries in environment.tocs.items()
        }
        order = {page: list(below) for page, below in environment.toctree_includes.items()}
        numbers = environment.toc_secnumbers, environment.toc_fignumbers
        return cls(
            (titles, order),
            {page: repr([each.get(page) for each in numbers]) for page in environment.found_docs},
            {
                (it.bibliography_key.docname, it.key): (it.formatted_entry.label, it.citation_id)
                for it in environment.domaindata.get("cite", {}).get("citations", ())
            },
        )


def _note_read(_: Sphinx, environment: BuildEnvironment, pages: list[str]) -> None:
    setattr(environment, _READ, pages)


def _note_glue(app: Sphinx, tree: nodes.document) -> None:
    """A value that is pasted from another page leaves no link to follow."""
    if next(tree.findall(PendingGlueReference), None) is not None:
        app.env.note_reread()


def _linked(site: Path, page: str) -> Iterator[str]:
    """The pages to parts of which a page linked when it was last written."""
    with contextlib.suppress(OSError):
        text = (site / f"{page}.html").read_text("utf-8")
        for address in _LINK.findall(text[text.find("<article") : text.rfind("</article>")]):
            yield posixpath.normpath(posixpath.join(page, "..", unquote(html.unescape(address))))


def _outdated(app: Sphinx, environment: BuildEnvironment) -> list[str]:
    """The pages that show something of another page that may have changed."""
    last, now = getattr(environment, _SHARED, None), _Shared.of(environment)
    setattr(environment, _SHARED, now)
    pages, site = environment.found_docs, Path(app.outdir)
    if (
        last is None
        or last.navigation != now.navigation
        or any(last.works.get(key, work) != work for key, work in now.works.items())
    ):
        return sorted(pages)
    changed = {page for page in pages if now.numbers[page] != last.numbers[page]}
    changed.update(getattr(environment, _READ))
    linking = {page for page in pages if not changed.isdisjoint(_linked(site, page))}
    same_works = list(last.works) == list(now.works)
    listing = set() if same_works else {page for page, _ in last.works | now.works}
    return sorted(changed | linking | listing)


def _forget_deleted_words(app: Sphinx) -> tuple[()]:
    if index := getattr(app.builder, "indexer", None):
        for words in (index._mapping, index._title_mapping):
            for word in [word for word, pages in words.items() if not pages]:
                del words[word]
    return ()


def _remove_unused_files(app: Sphinx, _: Exception | None) -> None:
    for name, files in (("_images", app.env.images), ("_downloads", app.env.dlfiles)):
        used = {Path(app.outdir, name, copy) for _, copy in files.values()}
        for path in list(Path(app.outdir, name).rglob("*")):
            if path.is_file() and path not in used:
                path.unlink()


def connect(app: Sphinx) -> None:
    """Follow a build."""
    app.connect("env-before-read-docs", _note_read)
    app.connect("doctree-read", _note_glue)
    app.connect("env-get-updated", _outdated, priority=950)
    app.connect("html-collect-pages", _forget_deleted_words)
    app.connect("build-finished", _remove_unused_files)
