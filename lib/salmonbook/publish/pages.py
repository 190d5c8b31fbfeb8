"""The source that Jupyter Book renders: executed chapters, and the pages made from them.

A page of ``book/`` that is no chapter is a Jinja template. One that comes out empty is left out.
"""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from salmonbook import paths
from salmonbook.errors import InputError
from salmonbook.inputs import records
from salmonbook.project.contents import SUFFIXES, Contents, in_order
from salmonbook.publish import chapter_text, markup
from salmonbook.publish.chapter_text import Piece
from salmonbook.publish.mistakes import Origin
from salmonbook.publish.results import Results
from salmonbook.report.templates import Template
from salmonbook.report.wording import TEXT, Words, as_data

log = logging.getLogger("salmonbook")


@dataclass
class Source:
    """All that is rendered.

    Attributes:
        pages: The text of each page's file, by its path.
        assets: The files that pages may use, by path.
        origins: For each page, where its cells came from.
        linking: The text that holds the links to code.
        toc: The table of contents.
    """

    pages: dict[str, str] = field(default_factory=dict)
    assets: dict[str, Path] = field(default_factory=dict)
    origins: dict[str, list[Origin]] = field(default_factory=dict)
    linking: str = ""
    toc: dict[str, Any] = field(default_factory=dict)

    @property
    def order(self) -> list[str]:
        """The pages' names."""
        return list(in_order(self.toc))

    def add(self, page: str, suffix: str, text: str, origins: Sequence[Origin]) -> None:
        """Add a page, whose links to the root of the site depend on its folder."""
        self.pages[page + suffix] = text.replace(markup.ROOT, "../" * page.count("/"))
        self.origins[page] = list(origins)


@dataclass(frozen=True)
class Chapter:
    """A chapter as the other pages see it."""

    run: Results
    page: str
    main: list[Piece]
    details: list[Piece]

    @classmethod
    def of(cls, run: Results, contents: Contents) -> "Chapter":
        """An executed chapter in the book's words."""
        made = cls(run, contents.chapters[run.name], *chapter_text.parts(run))
        said = [shown.words for shown in run.everything_shown if shown.kind != "unmade"]
        used = {words.section for words in said if TEXT not in words.own}
        for section in run.wording.strays():
            if section not in used:
                given = any(words.section == section for words in said)
                why = ", since the notebook gives those words itself" * given
                log.warning("%s: nothing uses the section '%s'%s.", run.wording.file, section, why)
        return made

    @property
    def text(self) -> str:
        """Its MyST."""
        return "\n".join(piece.text for piece in (*self.main, *self.details))

    def picture(self, name: str, width: int = 100) -> str:
        """One of its figures again, this many percent of the page wide; nothing if it has none."""
        for shown in self.run.everything_shown:
            if Path(shown.image).stem == name:
                alt = self.run.wording.plain(shown.words, "alt")
                return markup.picture(markup.image_path(self.run.name, shown.image), alt, width)
        return ""

    def about(self) -> dict[str, Any]:
        """What a page's template may use."""
        run = self.run
        answer = run.findings["summary"].text if "summary" in run.findings else ""
        long = "\n\n".join(table.myst(run.wording) for table in run.long)
        return {
            "name": run.name,
            "page": self.page,
            "title": chapter_text.title(self.main),
            "summary": "\n\n".join(filter(None, [chapter_text.renamed(answer, run), run.caution])),
            "findings": run.findings,
            "claims": run.claims,
            "scored": bool(run.claims) and not markup.unscored(run.claims),
            "appendix": chapter_text.renamed(long, run),
            "picture": self.picture,
            "phrase": lambda name, **values: run.wording.myst(
                Words(f"phrase {name}", as_data(values))
            ),
        }


def _assets(book: Path, chapters: Sequence[Chapter]) -> dict[str, Path]:
    assets = {
        path.relative_to(book).as_posix(): path
        for path in sorted(book.rglob("*"))
        if path.is_file()
        and path.suffix not in (*SUFFIXES, ".pyc")
        and not any(part.startswith((".", "_build")) for part in path.relative_to(book).parts)
    }
    # The package's wording may cite works that a book made by an earlier release does not list.
    for path in (paths.installed() / "book" / "references").glob("*.bib"):
        assets.setdefault(f"references/{path.name}", path)
    for run in (chapter.run for chapter in chapters):
        for path in run.slot.results.glob("figures/*"):
            assets[markup.image_path(run.name, path.name).lstrip("/")] = path
    return assets


def assemble(
    contents: Contents,
    chapters: Sequence[Chapter],
    front: Mapping[str, str],
    *,
    memo: bool,
    pdf: bool,
) -> Source:
    """The pages of a book that holds these chapters."""
    source, appendices = Source(assets=_assets(contents.project / "book", chapters)), []
    for chapter in chapters:
        appendix = f"{chapter.page}-details"
        if chapter.details and appendix in contents.pages:
            raise InputError(f"{contents.text(appendix)} has the name of a chapter's appendix.")
        appendices += [appendix] * bool(chapter.details)
        for page, pieces in ((chapter.page, chapter.main), (appendix, chapter.details)):
            if pieces:
                origins = [piece.origin for piece in pieces]
                source.add(page, ".ipynb", chapter_text.notebook(pieces), origins)
    text, about = "\n".join(chapter.text for chapter in chapters), [c.about() for c in chapters]
    credited = dict.fromkeys(name for chapter in chapters for name in chapter.run.credited)
    # Most of the text is the markup of tables, which would be slow to search for every term.
    words = "\n".join(dict.fromkeys(re.split(r"(?:</?t[dhr]\b[^<>]*>)+", text)))
    context = {
        **front,
        "memo": memo,
        "pdf": pdf,
        "chapters": about,
        "claims": [claim for chapter in chapters for claim in chapter.run.claims],
        "producers": [records.producers()[name] for name in credited],
        "markup": markup,
        "mentions": lambda pattern: re.search(rf"\b({pattern})", words, re.IGNORECASE) is not None,
    }
    for page in contents.pages:
        if page not in contents.chapters.values():
            path = contents.text(page)
            filled = Template(paths.read_text(path), path, escaped=False).fill(context)
            # A page written for chapters at the top of the book links to them by name.
            for chapter in chapters:
                filled = filled.replace(f"]({chapter.run.name}.ipynb)", f"](/{chapter.page}.ipynb)")
            if filled.strip():
                source.add(page, ".md", f"{filled}\n", [Origin(filled, path)])
    source.linking = text + "".join(chapter["appendix"] for chapter in about)
    source.toc = contents.toc(source.origins, appendices)
    listed = set(source.order)
    source.pages = {n: text for n, text in source.pages.items() if n.rpartition(".")[0] in listed}
    return source
