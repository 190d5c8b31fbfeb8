"""Run chapters' notebooks with papermill, side by side, each in a kernel of this Python."""

import contextlib
import json
import logging
import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from salmonbook import stored
from salmonbook.errors import BuildError
from salmonbook.project import notebooks
from salmonbook.publish import fingerprint, kernel, mistakes
from salmonbook.publish.cache import Slot
from salmonbook.report.parameters import ChapterParameters

log = logging.getLogger("salmonbook")

_LAUNCH = "from salmonbook.publish.kernel import launch; launch()"
_NO_HISTORY = "--HistoryManager.hist_file=:memory:"
_FINISH = "import salmonbook.publish.kernel as _kernel; _kernel.finish(_ih)"

for _name in ("papermill", "traitlets"):
    logging.getLogger(_name).setLevel(logging.CRITICAL)


@dataclass
class Job:
    """One notebook to execute into a slot, and where any traceback goes."""

    slot: Slot
    parameters: ChapterParameters
    log: Path | None
    #: What starts its kernel, if not a fresh Python.
    command: Sequence[str] | None = None
    kernels: list[AsyncKernelManager] = field(default_factory=list)
    stopped: bool = False

    def stop(self) -> None:
        """End the kernel, now or as soon as it has started."""
        self.stopped = True
        for manager in self.kernels:
            if pid := getattr(getattr(manager.provisioner, "process", None), "pid", None):
                with contextlib.suppress(OSError):
                    os.kill(pid, signal.SIGTERM)

    @property
    def injected(self) -> dict[str, Any]:
        """What papermill is given. An added parameter that is not set keeps the cell's value."""
        parameters = self.parameters
        unset = set(parameters.by_notebook) - set(parameters.changed(added=True))
        return parameters.model_dump(mode="json", exclude=unset)


def _manager(job: Job, spec: KernelSpec, scratch: Path) -> type[AsyncKernelManager]:
    """A kernel manager that ignores the user's kernels and, where it can, opens no port."""

    class Manager(AsyncKernelManager):
        kernel_spec = spec

        def __init__(self, **options: Any) -> None:
            super().__init__(**options)
            if os.name == "posix" and len(bytes(scratch)) < 90:
                self.transport, self.ip = "ipc", str(scratch / "kernel")
            job.kernels.append(self)

        def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
            """Jupyter would read braces in a path as a template."""
            return [*spec.argv, _NO_HISTORY, "-f", str(Path(self.connection_file).resolve())]

    return Manager


def _code(job: Job) -> nbformat.NotebookNode:
    """The code cells alone, and one that ends the run. The text joins them when it is published."""
    cells = [
        {"source": cell.source, "metadata": {"tags": cell.tags}}
        for cell in (*job.slot.code, notebooks.Cell("code", _FINISH, 0))
    ]
    blank: dict[str, Any] = {"cell_type": "code", "execution_count": None, "outputs": []}
    numbered = [{**blank, **cell, "id": f"cell-{number}"} for number, cell in enumerate(cells)]
    content = {"nbformat": 4, "nbformat_minor": 5, "metadata": {}, "cells": numbered}
    return nbformat.from_dict(content)


def _run(job: Job, environment: Mapping[str, str], start: Path) -> nbformat.NotebookNode:
    slot = job.slot
    slot.clear()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        given = (
            fingerprint.software(),
            slot.results,
            slot.leftovers,
            scratch,
            slot.text.parent,
            start,
        )
        spec = KernelSpec(
            argv=[
                *(job.command or (sys.executable, "-P", "-c", _LAUNCH)),
                slot.name,
                *map(str, given),
            ],
            env={name: value.replace("$", "$$") for name, value in environment.items()},
            language="python",
        )
        return papermill.execute_notebook(
            _code(job),
            None,
            job.injected,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            kernel_manager_class=_manager(job, spec, Path(scratch)),
            shutdown_kernel="immediate",
            on_cell_start=lambda **_: job.stop() if job.stopped else None,
        )


def _execute(job: Job, environment: Mapping[str, str]) -> float:
    began, slot = time.perf_counter(), job.slot
    try:
        try:
            notebook = _run(job, environment, slot.text.parent)
        except papermill.PapermillExecutionError as error:
            # A notebook may have been written for paths that start from the command's folder.
            if not (file := mistakes.misplaced_file(error)):
                raise
            notebook = _run(job, environment, Path.cwd())
            log.warning(
                "%s: '%s' is not beside the notebook, so it was run from %s. Write the path as %s.",
                *(slot.text, file, Path.cwd(), os.path.relpath(file, slot.text.parent)),
            )
    except papermill.PapermillExecutionError as error:
        raise mistakes.of_cell(error, slot, job.log) from None
    except RuntimeError as error:
        raise BuildError(
            f"{slot.name} failed: {error}. The machine may have run out of memory."
        ) from None
    notebook.cells.pop()
    notebook.metadata.papermill.pop("input_path", None)
    stored.replace(slot.notebook, json.dumps(notebook))
    return time.perf_counter() - began


def execute(
    jobs: Sequence[Job],
    records: Path,
    done: Callable[[Job, float], None] = lambda *_: None,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Run every job, calling `done` with its seconds. The first failure stops the rest."""
    environment = kernel.environment(records)
    with ThreadPoolExecutor(2 * (os.cpu_count() or 1)) as pool:
        # Later chapters build on earlier ones and take longer, so they start first.
        futures = {pool.submit(_execute, job, environment): job for job in reversed(jobs)}
        try:
            meanwhile()
            for future in as_completed(futures):
                done(futures[future], future.result())
        except BaseException:
            for future, job in futures.items():
                if not future.done() and not future.cancel():
                    job.stop()
            raise
