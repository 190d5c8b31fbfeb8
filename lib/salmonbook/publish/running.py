"""Which chapters of a build must run, and in what order."""

import contextlib
import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from salmonbook import chapters
from salmonbook.errors import BuildError
from salmonbook.publish import fingerprint, nursery, tracking
from salmonbook.publish.cache import Slot
from salmonbook.publish.progress import Progress
from salmonbook.report.parameters import ChapterParameters


class Runner(contextlib.ExitStack):
    """Brings each slot up to date. It holds a process, so use it in a ``with`` block."""

    def __init__(
        self,
        slots: Sequence[Slot],
        parameters: Mapping[str, ChapterParameters],
        records: Path,
        progress: Progress,
        *,
        force: bool,
        launcher: Sequence[str] | None,
    ) -> None:
        super().__init__()
        self._slots, self._parameters, self._records = slots, parameters, records
        self._progress, self._force = progress, force
        self._ours = [slot for slot in slots if slot.original in chapters.names()]
        self._command = launcher or (self.enter_context(nursery.started()) if self._ours else None)

    @cached_property
    def stale(self) -> list[Slot]:
        """The slots whose run is missing or out of date."""
        return [slot for slot in self._slots if self._force or not slot.holds(self._key(slot))]

    def run(self, when_idle: Callable[[], None]) -> None:
        """Run what must be run, calling `when_idle` whenever too little is left to fill the cores.

        An author's notebook may write what a later one reads, so those run first and in order.
        """
        for slot in self._slots if self._force else ():
            shutil.rmtree(slot.leftovers, ignore_errors=True)
        own, wrote = [[slot] for slot in self._slots if slot not in self._ours], False
        for turn in (*own, self._ours):
            due = [s for s in turn if s in self.stale or (wrote and not s.holds(self._key(s)))]
            for slot in turn:
                if slot not in due:
                    self._progress.say(f"  {slot.name}: unchanged")
            if due:
                self._execute(due, when_idle)
                wrote = wrote or any(slot.tracked["written"] for slot in due)
        for slot in self._slots if wrote else ():
            for path in tracking.changed(slot.tracked["opened"]):
                if any(path in other.tracked["written"] for other in self._slots if other != slot):
                    raise BuildError(
                        f"{slot.name} read {path} before another chapter wrote it. Write it in a "
                        "notebook of your own that comes earlier in _toc.yml."
                    )

    @cached_property
    def _setting(self) -> str:
        return fingerprint.setting(self._records)

    def _key(self, slot: Slot) -> str:
        return slot.key(self._setting, fingerprint.inputs(self._parameters[slot.name]))

    def _execute(self, slots: Sequence[Slot], when_idle: Callable[[], None]) -> None:
        keys, progress = {slot.name: self._key(slot) for slot in slots}, self._progress
        with progress.steps(*keys):
            from salmonbook.publish.execute import Job, execute

            def changed() -> None:
                if len(progress.running) < (os.cpu_count() or 1):
                    when_idle()

            def done(job: Job, seconds: float) -> None:
                slot = job.slot
                if self._key(slot) != keys[slot.name] or tracking.changed(slot.tracked["opened"]):
                    raise BuildError(
                        f"{slot.name}: its inputs or code changed while it ran. Build again."
                    )
                slot.seal(keys[slot.name])
                progress.done(slot.name, seconds)
                changed()

            jobs = [
                Job(
                    slot,
                    self._parameters[slot.name],
                    slot.cache.parent / f"{slot.name}.log",
                    self._command if slot in self._ours else None,
                )
                for slot in slots
            ]
            execute(jobs, self._records, done, changed)
