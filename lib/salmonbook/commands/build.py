"""``salmonbook build``."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from salmonbook.commands.fetch import fetch as fetch_records
from salmonbook.commands.options import Assignments, Chapters, ParameterFile, Records


def build(
    chapters: Chapters = None,
    assignments: Assignments = None,
    params: ParameterFile = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to publish.")] = Path("_build"),
    pdf: Annotated[bool, typer.Option(help="Typeset book.pdf as well as the site.")] = True,
    docx: Annotated[bool, typer.Option(help="Write book.docx, for Word, as well.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Rerun unchanged chapters too.")] = False,
    records: Records = None,
    fetch: Annotated[bool, typer.Option("--fetch", help="Fetch the records first.")] = False,
    title: Annotated[str | None, typer.Option(help="The title page's title.")] = None,
    author: Annotated[str | None, typer.Option(help="The title page's author.")] = None,
    date: Annotated[str | None, typer.Option(help="The title page's date.")] = None,
    logo: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A PNG, JPEG or SVG logo.")
    ] = None,
    report_number: Annotated[str | None, typer.Option(help="The report's number.")] = None,
    draft: Annotated[bool | None, typer.Option(help="Mark every page as a draft.")] = None,
    paper: Annotated[str | None, typer.Option(metavar="letter|a4", help="The paper size.")] = None,
    reference_docx: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A Word document whose styles to use.")
    ] = None,
) -> None:
    """Publish the book, or a memo of the named chapters, as a site, a PDF and a Word file."""
    from salmonbook.publish import nursery

    # It starts first, to load its libraries while this process loads its own.
    with nursery.started() as launcher:
        from salmonbook.publish.build import publish
        from salmonbook.settings import Settings

        # A build makes many small objects and few cycles, and the process ends with it.
        gc.set_threshold(100_000)
        names = chapters or []
        settings = Settings.from_command(
            params, assignments or [], names[0] if len(names) == 1 else None
        )
        settings.set_front(title=title, author=author, date=date)
        settings.set_design(
            logo=logo,
            report_number=report_number,
            draft=draft,
            paper=paper,
            reference_docx=reference_docx,
        )
        if fetch:
            # A mistake in the command should not wait for a download.
            settings.check([*names, *settings.values])
            fetch_records(chapters, records)
        publish(
            names,
            settings,
            out,
            pdf=pdf,
            docx=docx,
            force=force,
            records=records,
            launcher=launcher,
        )
