"""Inside a notebook's kernel under ``salmonbook build``: how it starts, and how it ends."""

import gc
import json
import logging
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from salmonbook import paths, stored
from salmonbook.inputs.records import RECORDS_VARIABLE
from salmonbook.publish.leftovers import Leftovers
from salmonbook.publish.nursery import ONE_THREAD
from salmonbook.publish.tracking import Tracker

TRACKED = "tracked.json"


def environment(records: Path) -> dict[str, str]:
    """The variables of every kernel of this project."""
    return {
        paths.PROJECT_VARIABLE: str(paths.project()),
        RECORDS_VARIABLE: str(records) if records.is_dir() else "",
        **ONE_THREAD,
    }


@dataclass
class Session:
    """The build's side of this kernel.

    Attributes:
        chapter: The name of the chapter that it runs.
        results: The folder of its result files.
        endings: What to call after the last cell.
    """

    chapter: str
    results: Path
    leftovers: Leftovers
    tracker: Tracker
    endings: list[Callable[[], None]] = field(default_factory=list)


session: Session | None = None


def launch() -> None:
    """Run a kernel. The command line gives the chapter, its folders, and then Jupyter's options."""
    global session
    from ipykernel.kernelapp import launch_new_instance

    chapter, software, results, kept, scratch, folder, start = sys.argv[1:8]
    del sys.argv[1:8]
    # Figures make many small objects; collecting less often saves a tenth of a chapter's time.
    gc.set_threshold(100_000)
    # The package's warnings travel with the results, to be printed by the command.
    logging.getLogger("salmonbook").addHandler(logging.NullHandler())
    os.environ["IPYTHONDIR"] = scratch
    os.chdir(start)
    # As in JupyterLab: after the standard library, and before installed packages.
    packages = [i for i, entry in enumerate(sys.path) if entry.endswith("-packages")]
    sys.path.insert(min(packages, default=len(sys.path)), folder)
    tracker = Tracker([results, kept, scratch, sys.argv[-1]])
    session = Session(chapter, Path(results), Leftovers(Path(kept), software), tracker)
    launch_new_instance()


def finish(cells: list[str]) -> None:
    """Write the results, and what they were made from. `cells` is the code that was run."""
    assert session
    for ending in session.endings:
        ending()
    report = session.tracker.report(list(cells[:-1]))
    stored.replace(session.results.parent / TRACKED, json.dumps(report))
