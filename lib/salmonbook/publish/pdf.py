"""Typeset the site as a PDF/UA-1 file with pandoc and Typst. Both come as Python packages."""

import contextlib
import datetime
import json
import logging
import re
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import typst

from salmonbook.errors import BuildError
from salmonbook.publish.edition import Edition
from salmonbook.publish.printing import fonts, pictures, typst_pages, typst_template
from salmonbook.publish.printing.typst_markup import string

log = logging.getLogger("salmonbook")

_PRINTING = Path(fonts.__file__).parent
# Beside the copy of the project's ``book`` folder, in which a template may have files of its own.
_OURS = ".salmonbook"
_NO_GLYPH = "could not be displayed"


def typeset(edition: Edition, target: Path, work: Path) -> None:
    """Write `target`. `work` is a folder of its own, which is best kept between builds."""
    ours = work / _OURS
    _copy_book(edition.book, work)
    texts = typst_pages.whole(edition.site, edition.pages, ours)
    opening = f'#import "/{typst_template.NAME}": *\n'
    # Typst tells pieces of text apart by their place in a file. With a file for each page, a change
    # in one leaves what it remembers of the others valid.
    shutil.rmtree(ours / "text", ignore_errors=True)
    (ours / "text").mkdir()
    pages = {ours / "text" / f"{n}.typ": opening + text for n, text in enumerate(texts)}
    body = "\n\n".join(f'#include "text/{path.name}"' for path in pages)
    template = typst_template.current(edition.book)
    for warning in typst_template.warnings(template, edition.design):
        log.warning("%s", warning)
    _write_design(edition, ours)
    shutil.copyfile(_PRINTING / "layout.typ", ours / "layout.typ")
    front = ", ".join(f"{name}: {string(text)}" for name, text in edition.front.items())
    # Each import shares the first line, so that Typst's line numbers are those of the template.
    files = pages | {
        ours / "installed.typ": f'#import "layout.typ": *;{typst_template.installed()}',
        work / typst_template.NAME: f'#import "{_OURS}/installed.typ": *;{template}',
        ours / "main.typ": (
            f"{opening}#set document(date: {_date(edition.front.get('date', ''))})\n"
            "#set page(background: draft-mark)\n"
            f"#show: book.with({front}, memo: design.memo)\n#begin()\n\n{body}"
        ),
    }
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")
    try:
        target.write_bytes(_compile(ours / "main.typ", work))
    except typst.TypstError as error:
        raise BuildError(f"The PDF could not be typeset in {work}:\n{error.diagnostic}") from None


@contextlib.contextmanager
def rehearsed(work: Path) -> Iterator[None]:
    """Lay out the last build's pages beside the block's work, and discard the result.

    Typst remembers in this process what it has laid out, so that `typeset` then takes a fifth of
    the time if few pages have changed.
    """

    def rehearse() -> None:
        with contextlib.suppress(typst.TypstError, OSError):
            bundled = [str(fonts.bundled(main.parent))]
            compiler = typst.Compiler(str(main), str(work), bundled, ignore_system_fonts=True)
            compiler.query("<nothing>")

    with ThreadPoolExecutor(1) as pool:
        if (main := work / _OURS / "main.typ").is_file():
            pool.submit(rehearse)
        yield


def begun(work: Path) -> contextlib.AbstractContextManager[Callable[[Path, str], object]]:
    """Gives a function that starts on one page of a site, while the others are being written."""
    return typst_pages.ahead(work / _OURS)


def _copy_book(book: Path, work: Path) -> None:
    (work / _OURS).mkdir(parents=True, exist_ok=True)
    for path in work.iterdir():
        if path.name != _OURS:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    ignored = shutil.ignore_patterns("*.md", "*.ipynb", "*.bib", ".*")
    shutil.copytree(book, work, ignore=ignored, copy_function=shutil.copyfile, dirs_exist_ok=True)


def _write_design(edition: Edition, ours: Path) -> None:
    design = edition.design
    logo = pictures.logo(design.logo, ours / "pictures")
    settings = {
        "paper": "a4" if design.paper == "a4" else "us-letter",
        "logo": f"/{_OURS}/pictures/{logo.path.name}" if logo else None,
        "logo_width": logo.width if logo else 0,
        "report_number": design.report_number,
        "draft": design.draft,
        "memo": edition.memo,
    }
    (ours / "design.json").write_text(json.dumps(settings), encoding="utf-8")


def _date(text: str) -> str:
    """The title page's date for the file's properties. The clock would make each build differ."""
    for form in ("%d %B %Y", "%Y-%m-%d", "%B %d, %Y", "%B %Y"):
        with contextlib.suppress(ValueError):
            day = datetime.datetime.strptime(text, form)
            return f"datetime(year: {day.year}, month: {day.month}, day: {day.day})"
    return "none"


def _compile(main: Path, root: Path) -> bytes:
    """The PDF. This machine's fonts are slow to list and differ, so they are a last resort."""
    bundled = [str(fonts.bundled(main.parent))]

    def attempt(*, system: bool, accessible: bool = True) -> bytes:
        compiler = typst.Compiler(str(main), str(root), bundled, ignore_system_fonts=not system)
        document, warnings = compiler.compile_with_warnings(
            pdf_standards="ua-1" if accessible else None
        )
        unknown = [each.message for each in warnings if "unknown font" in each.message]
        if unknown and not system:
            return attempt(system=True)
        for message in dict.fromkeys(unknown):
            log.warning("book/%s: %s.", typst_template.NAME, message)
        assert isinstance(document, bytes)
        return document

    try:
        try:
            return attempt(system=False)
        except typst.TypstError as error:
            if _NO_GLYPH not in error.message:
                raise
            return attempt(system=True)
    except typst.TypstError as error:
        if not (causes := re.findall(r"PDF/UA-1 error: (.*)", error.diagnostic)):
            raise
        log.warning("The PDF is not PDF/UA-1: %s.", "; ".join(list(dict.fromkeys(causes))[:3]))
        return attempt(system=True, accessible=False)
