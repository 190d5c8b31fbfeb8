"""The one door through which a chapter reads, so that every input of a run is on record."""

import logging
from collections import ChainMap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

import pandas as pd

from salmonbook import paths
from salmonbook.inputs import frozen, messages, records
from salmonbook.inputs.choices import Reading
from salmonbook.inputs.messages import Omission as Omission
from salmonbook.inputs.schema import ReadTable, Schema

log = logging.getLogger("salmonbook")

T = TypeVar("T")
Origin = Literal["user", "record", "bundled", "frozen"]


@dataclass(frozen=True)
class Input:
    """A file that a run read. The name of a user's file is its path."""

    origin: Origin
    name: str
    sha256: str


@dataclass
class Sources:
    """Reads files for one run of a chapter, and remembers what was read and what was left out."""

    records_folder: Path
    inputs: dict[str, Input] = field(default_factory=dict)
    omissions: dict[Omission, None] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)
    #: Whether messages are only kept, and not logged.
    quiet: bool = False
    #: Each of the user's tables as it was read, by its parameter.
    tables: dict[str, ReadTable] = field(default_factory=dict)
    #: Costly results, by the hash of all that they follow from. A build adds those of the last run.
    known: ChainMap[str, Any] = field(default_factory=ChainMap)

    @property
    def serious(self) -> list[str]:
        """The warnings that may reverse the answer."""
        return [message for message in self.warnings if isinstance(message, messages.Serious)]

    def table(self, path: Path, schema: Schema, reading: Reading) -> ReadTable:
        """A user's table."""
        from salmonbook.inputs.tables import read_table

        table = self.tables[reading.parameter] = read_table(path, schema, reading)
        self.inputs[str(path)] = Input("user", str(path), paths.sha256(path))
        self._omit(Omission(path.name, f"row {row.row}", row.reason) for row in table.left_out)
        for note in table.notes:
            self.warn(note if note.startswith(path.name) else type(note)(f"{path.name}: {note}"))
        return table

    def bundled(self, name: str) -> Path:
        """The path of a file under ``data/``."""
        return self._bundled("bundled", name)

    def frozen(
        self, name: str, is_current: Callable[[frozen.Tables], bool] = lambda _: True
    ) -> frozen.Tables:
        """The tables of the frozen fit ``data/frozen/NAME.json``.

        A project's own copy that fails `is_current` gives way to the installed one, with a warning.
        """
        file = f"frozen/{name}.json"
        tables = frozen.read(self._bundled("frozen", file))
        if is_current(tables):
            return tables
        path = paths.installed() / "data" / file
        self.inputs[f"data/{file}"] = Input("frozen", f"data/{file}", paths.sha256(path))
        self.warn(
            f"data/{file} was fitted by an earlier version, whose method has been corrected. The "
            "fit that comes with salmonbook is used in its place. Delete the file, or make it "
            "again with `salmonbook refit`."
        )
        return frozen.read(path)

    def has_records(self, *prefixes: str) -> bool:
        """Whether all these records are at hand: each a key, a folder or a whole source."""
        return all(
            (self.records_folder / key).is_file()
            for prefix in prefixes
            for key in records.under(prefix)
        )

    def record(self, key: str) -> Path:
        """The checked path of the public record ``SOURCE/PATH``; an InputError if it is absent."""
        path = records.checked(self.records_folder, key)
        self.inputs[key] = Input("record", key, records.registry()[key].sha256)
        return path

    def recalled(self, name: str, keys: Iterable[str], read: Callable[[], T]) -> T:
        """What `read` makes of these records and of nothing else, unless that is already `known`.

        JSON must be able to hold it.
        """
        key = name
        for each in keys:
            self.record(each)
            key += f" {self.inputs[each].sha256}"
        made: T = self.known[key] if key in self.known else read()
        self.known[key] = made
        return made

    def recalled_tables(
        self, name: str, keys: Iterable[str], read: Callable[[], Iterable[pd.DataFrame]]
    ) -> list[pd.DataFrame]:
        """The same for tables of numbers and text. Their indexes are dropped."""
        columns = self.recalled(name, keys, lambda: [table.to_dict("list") for table in read()])
        return list(map(pd.DataFrame, columns))

    def leave_out(self, source: str, what: str, reason: str) -> None:
        """List an omission in the chapter, and on stderr when it is from a user's file.

        All three are plain text, such as ("broods.csv", "row 12", "recruits are zero").
        """
        self._omit([Omission(source, what, reason.rstrip("."))])

    def leave_out_rows(self, source: str, rows: Iterable[object], reason: str) -> None:
        """`leave_out` for rows of a table, by its index."""
        self._omit(Omission(source, f"row {row}", reason.rstrip(".")) for row in rows)

    def warn(self, message: str, *, serious: bool = False) -> None:
        """Say something in plain text, once, on stderr and at the end of the chapter.

        What is `serious`, and may reverse the answer, comes last.
        """
        message = messages.Serious(message) if serious else message
        if message not in self.warnings:
            every = {messages.labelled(each): each for each in (*self.warnings, message)}
            self.warnings = dict.fromkeys(every[line] for line in messages.in_order(every))
            if not self.quiet:
                log.warning("%s", messages.labelled(message))

    def own_omissions(self) -> list[Omission]:
        """What was left out of the user's own files."""
        own = set(filter(self._is_users, {omission.source for omission in self.omissions}))
        return [omission for omission in self.omissions if omission.source in own]

    def messages(self) -> list[str]:
        """All that this run has to say, for repeating wherever its results are used."""
        left_out = messages.by_cause(self.own_omissions())
        return messages.in_order([*left_out, *map(messages.labelled, self.warnings)])

    def _omit(self, omissions: Iterable[Omission]) -> None:
        new = [omission for omission in omissions if omission not in self.omissions]
        self.omissions |= dict.fromkeys(new)
        if new and not self.quiet and self._is_users(new[0].source):
            log.warning("%s", "\n".join(messages.by_cause(new)), extra={"omissions": new})

    def _is_users(self, source: str) -> bool:
        """Whether `source` names one of the user's own files."""
        return any(
            item.origin == "user" and source in (item.name, Path(item.name).name)
            for item in self.inputs.values()
        )

    def credited(self) -> list[str]:
        """The sources of every record behind this run, whether read or frozen."""
        keys = [item.name for item in self.inputs.values() if item.origin == "record"]
        for item in self.inputs.values():
            if item.origin == "frozen":
                keys += frozen.records(paths.bundled(item.name.removeprefix("data/")))
        return sorted({key.partition("/")[0] for key in keys})

    def _bundled(self, origin: Origin, name: str) -> Path:
        path = paths.bundled(name)
        self.inputs[f"data/{name}"] = Input(origin, f"data/{name}", paths.sha256(path))
        return path
