"""One build: check, execute what changed, render, typeset, and publish the whole at once."""

import contextlib
import datetime
import logging
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from salmonbook import paths, stored
from salmonbook.errors import BuildError, InputError
from salmonbook.inputs import messages
from salmonbook.inputs.records import records_folder
from salmonbook.project.contents import Contents
from salmonbook.publish import (
    chapter_text,
    code,
    compiled,
    disk,
    fingerprint,
    manifest,
    output,
    pages,
    site,
)
from salmonbook.publish.cache import Slot
from salmonbook.publish.edition import Edition
from salmonbook.publish.progress import Progress
from salmonbook.publish.results import Results
from salmonbook.publish.running import Runner
from salmonbook.report import prose
from salmonbook.report.parameters import ChapterParameters
from salmonbook.settings import Settings
from salmonbook.settings.design import Design

log = logging.getLogger("salmonbook")


@dataclass(frozen=True)
class Plan:
    """What to build, once it is known to be valid."""

    contents: Contents
    slots: Sequence[Slot]
    parameters: Mapping[str, ChapterParameters]
    front: Mapping[str, str]
    records: Path
    memo: bool
    pdf: bool
    docx: bool
    design: Design

    def key(self) -> str:
        """The whole build's fingerprint, once every chapter has been run."""
        books = {self.contents.project / "book", paths.installed() / "book"}
        texts = [fingerprint.tree(book) for book in sorted(books)]
        layout = (self.contents.config, self.contents.root, self.contents.parts, self.memo)
        files = [paths.sha256(path) for path in fingerprint.input_files(vars(self.design))]
        runs = [slot.stamp for slot in self.slots]
        looks = (self.pdf, self.docx, self.front, self.design, files)
        return fingerprint.digest(runs, texts, layout, looks, fingerprint.software())


def publish(
    names: Sequence[str],
    settings: Settings,
    out: Path,
    *,
    pdf: bool = True,
    docx: bool = False,
    force: bool = False,
    records: Path | None = None,
    renderer: site.Renderer | None = None,
    launcher: Sequence[str] | None = None,
) -> Plan:
    """Build the book, or a memo of the named chapters, into `out`.

    `force` reruns unchanged chapters. A caller that can start them sooner gives a `renderer`, and
    the `launcher` of a `nursery`.
    """
    contents = settings.catalog.contents
    for page in contents.pages:
        contents.text(page)
    checked = settings.check(names or list(contents.chapters))
    for name in checked.keys() - contents.chapters:
        raise InputError(f"The chapter {name} is not in {contents.project / '_toc.yml'}.")
    for folder in (contents.project / "book", contents.project / "data"):
        if out.resolve().is_relative_to(folder):
            raise InputError(f"Cannot publish inside {folder}, which the book is made from.")
    runs = out.resolve() / output.WORK / "cache"
    slots = [
        Slot(runs, name, contents.text(page), settings.catalog[name].original)
        for name, page in contents.chapters.items()
        if name in checked
    ]
    design = Design.of(contents.project, contents.config, settings.design)
    folder = records_folder(records)
    plan = Plan(contents, slots, checked, settings.front, folder, bool(names), pdf, docx, design)
    progress = Progress()
    try:
        with disk.watched(out), output.opened(out) as target:
            _publish(plan, target, progress, force, renderer, launcher)
    except KeyboardInterrupt:
        during = f" while running {', '.join(progress.running)}" if progress.running else ""
        raise BuildError(f"Interrupted{during}. What was in {out} is still whole.") from None
    written = ["html/index.html", *["book.pdf"] * pdf, *["book.docx"] * docx]
    progress.say(f"Read {' or '.join(str(out / name) for name in written)}")
    return plan


def _publish(
    plan: Plan,
    target: output.Output,
    progress: Progress,
    force: bool,
    started: site.Renderer | None,
    launcher: Sequence[str] | None,
) -> None:
    with contextlib.ExitStack() as stack:
        with Runner(
            plan.slots, plan.parameters, plan.records, progress, force=force, launcher=launcher
        ) as runner:
            if not runner.stale and target.holds(plan.key()):
                runner.run(lambda: None)
                _collect(plan.slots, target.folder)
                return
            renderer = started or stack.enter_context(site.renderer())

            @cache
            def prepare() -> None:
                """Give a free core the work that needs no chapter's results."""
                # With most chapters rerun, few pages of the last PDF will be as they were.
                if plan.pdf and 2 * len(runner.stale) <= len(plan.slots):
                    from salmonbook.publish import pdf

                    stack.enter_context(pdf.rehearsed(target.work / "pdf"))

            runner.run(prepare)
        prepare()
        stack.enter_context(compiled.kept(target.work / "leftovers"))
        key, runs, stage = plan.key(), _collect(plan.slots, target.folder), target.scratch("stage")
        written = None
        if plan.pdf:
            from salmonbook.publish import pdf

            written = stack.enter_context(pdf.begun(target.work / "pdf"))
        with progress.steps("html"):
            edition = _render(plan, runs, renderer, stage, target.work, written)
    _typeset(plan, edition, stage, target.work, progress)
    manifest.write(stage, key, edition.front, runs, plan.parameters)
    target.commit(stage)
    shutil.rmtree(stage, ignore_errors=True)


def _collect(slots: Sequence[Slot], out: Path) -> list[Results]:
    """The chapters' results. Their warnings are repeated in every build that publishes them."""
    runs = list(map(Results.read, slots))
    for warning in dict.fromkeys(warning for run in runs for warning in run.warnings):
        log.warning("%s", warning)
    for run in runs:
        if any(map(messages.is_shortened, run.warnings)):
            log.warning("%s", messages.full_list(out / "results" / run.name / "run/left_out.csv"))
    return runs


def _title(plan: Plan, texts: Sequence[pages.Chapter]) -> str:
    """The book's; but a memo of one chapter, or on other fish, is named for its chapters."""
    title = str(plan.contents.config.get("title", ""))
    as_installed = f"title: {title}\n" in paths.read_text(paths.installed() / "_config.yml")
    own = any(item["origin"] == "user" for text in texts for item in text.run.inputs)
    if plan.memo and (len(texts) == 1 or (own and as_installed)):
        return "; ".join(prose.plain(chapter_text.title(text.main)) for text in texts)
    return title


def _render(
    plan: Plan,
    runs: Sequence[Results],
    renderer: site.Renderer,
    stage: Path,
    work: Path,
    written: Callable[[Path, str], object] | None,
) -> Edition:
    """Put the site, notebooks and results in `stage`, giving `written` each page for the PDF."""
    config, today, html = plan.contents.config, datetime.date.today(), stage / "html"
    texts = [pages.Chapter.of(run, plan.contents) for run in runs]
    front = {
        "title": _title(plan, texts),
        "author": "" if plan.memo else config.get("author", ""),
        "date": f"{today.day} {today:%B %Y}",
        **plan.front,
    }
    front = {name: " ".join(str(text).split()) for name, text in front.items()}
    source = pages.assemble(plan.contents, texts, front, memo=plan.memo, pdf=plan.pdf)
    # On paper, a summary of one chapter would repeat the lines just below it.
    printed = source.order[1:] if len(runs) == 1 else source.order
    with renderer.rendering(source, config, front, plan.design, work / "site") as rendering:
        _stage_results(runs, source, stage)
        for page in rendering.pages:
            if written and page in printed:
                written(rendering.folder, page)
    shutil.copytree(rendering.folder, html, dirs_exist_ok=True)
    return Edition(html, printed, front, plan.contents.project / "book", plan.design, plan.memo)


def _stage_results(runs: Sequence[Results], source: pages.Source, stage: Path) -> None:
    """Write what needs no rendering: the code, the notebooks and the result files."""
    for name, page in code.pages(source.linking).items():
        stored.replace(stage / "html" / name, page)
    for run in runs:
        stored.replace(stage / "notebooks" / f"{run.name}.ipynb", run.notebook())
        run.publish(stage / "results" / run.name)
        # The site links to its own copies, so that it can be hosted or sent by itself.
        copy, ignored = stage / "html" / "results" / run.name, shutil.ignore_patterns("figures")
        shutil.copytree(stage / "results" / run.name, copy, ignore=ignored)


def _typeset(plan: Plan, edition: Edition, stage: Path, work: Path, progress: Progress) -> None:
    if plan.pdf:
        with progress.steps("pdf"):
            from salmonbook.publish import pdf

            pdf.typeset(edition, stage / "book.pdf", work / "pdf")
            shutil.copyfile(stage / "book.pdf", edition.site / "book.pdf")
    if plan.docx:
        with progress.steps("docx"):
            from salmonbook.publish import word

            word.typeset(edition, stage / "book.docx", work / "docx")
