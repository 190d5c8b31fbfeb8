"""The whole book through the command line: cold, after each kind of change, and in preview."""

import compileall
import contextlib
import http.client
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import psutil
from timing import report

from salmonbook import chapters, paths, stored

SALMONBOOK = (sys.executable, "-m", "salmonbook")
CHANGES = (
    "status.threshold=40",
    "risk.threshold=10",
    "predation.deposition=0.45",
    "recruitment.hatchery_success=0.5",
    "climate.threshold=40",
    "climate.seed=2",
    "climate.parameter_source=calibrated",
    "levers.acceptable_risk=0.2",
    "climate.horizon=2089",
)


def timed(folder: Path, *command: str, weigh: bool = False) -> tuple[float, float]:
    """Seconds and, with `weigh`, the most gigabytes that the command and its children held at once.

    Weighing takes processor time from the command.
    """
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as said:
        process = psutil.Popen(command, cwd=folder, stdout=said, stderr=said)
        while weigh and process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
        if process.wait():
            said.seek(0)
            sys.exit(said.read())
    return time.perf_counter() - start, peak / 1e9


def reword(copy: Path, old: str, new: str) -> None:
    """Change the predation chapter's answer, which the summary page repeats."""
    path = copy / "book" / "wording" / "predation.md"
    # In one step, or the preview could start a build of its own on the half-written file.
    stored.replace(path, path.read_text("utf-8").replace(old, new))


def previewed(copy: Path) -> float:
    """Seconds from saving a sentence until the browser is told to refresh; the median of three."""
    command = [*SALMONBOOK, "preview", "--port=0"]
    with subprocess.Popen(command, cwd=copy, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        port = int(re.findall(r":(\d+)/", process.stderr.readline())[0])

        def wait(seen: int) -> None:
            news = {"tried": seen, "error": ""}
            while news["tried"] == seen:
                connection = http.client.HTTPConnection("127.0.0.1", port)
                connection.request("GET", f"/_preview?{seen}")
                news = json.load(connection.getresponse())
            assert not news["error"], news["error"]

        try:
            wait(0)
            times = []
            for build in (1, 2, 3):
                time.sleep(4)  # An author reads and types between saves.
                start = time.perf_counter()
                reword(copy, "tell whether", "really tell whether")
                wait(build)
                times.append(time.perf_counter() - start)
        finally:
            process.terminate()
    return sorted(times)[1]


def plain(folder: Path) -> float:
    """Seconds for papermill and Jupyter Book alone, on an empty notebook for each chapter."""
    seconds, names = 0.0, chapters.names()
    for name in names:
        cells = [nbformat.v4.new_markdown_cell(f"# {name}"), nbformat.v4.new_code_cell("pass")]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / f"{name}.ipynb")
        run = ("papermill", "--kernel=python3", "--language=python", *[f"{name}.ipynb"] * 2)
        seconds += timed(folder, sys.executable, "-m", *run)[0]
    listed = "".join(f"- file: {name}\n" for name in names[1:])
    (folder / "_toc.yml").write_text(f"format: jb-book\nroot: {names[0]}\nchapters:\n{listed}")
    (folder / "_config.yml").write_text("execute: {execute_notebooks: 'off'}\n")
    book = "from jupyter_book.cli.main import main; main()"
    return seconds + timed(folder, sys.executable, "-c", book, "build", ".")[0]


# As pip leaves an installed package. A checkout has no bytecode if Python is told to write none.
compileall.compile_dir(paths.PACKAGE, quiet=1)
with tempfile.TemporaryDirectory() as scratch:
    copy, empty = Path(scratch, "copy"), Path(scratch, "empty")
    empty.mkdir()
    timed(empty, *SALMONBOOK, "init", str(copy))
    seconds, gigabytes = timed(copy, *SALMONBOOK, "build", weigh=True)
    report("cold build, HTML and PDF", seconds, "s", 30)
    report("its peak memory, all processes", gigabytes, "GB", 1.5)
    report("unchanged rebuild", timed(copy, *SALMONBOOK, "build")[0], "s", 3)
    reword(copy, "cannot tell whether", "do not tell whether")
    report("one sentence changed, HTML and PDF", timed(copy, *SALMONBOOK, "build")[0], "s", 9)
    changes: list[str] = []
    for change in CHANGES:
        changes += ["-p", change]
        report(f"rebuild after {change}", timed(copy, *SALMONBOOK, "build", *changes)[0], "s", 9)
    report("one sentence changed, in preview", previewed(copy), "s", 2)
    report("plain papermill and Jupyter Book on empty notebooks, HTML only", plain(empty), "s")
