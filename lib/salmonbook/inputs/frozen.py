"""Frozen fits: estimates made from the public records, stored so that a build needs no records.

A fit is a JSON file of named tables, with the hashes of the records that it was made from.
"""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from salmonbook import __version__, stored

FORMAT_VERSION = 1
DIGITS = 12

Tables = dict[str, pd.DataFrame]


def _cell(value: Any) -> Any:
    """JSON has no infinity or NaN, so those are spelt out; floats drop their platform noise."""
    if not isinstance(value, float):
        return value
    return float(f"{value:.{DIGITS}g}") if math.isfinite(value) else str(value)


def _kind(column: pd.Series) -> str:
    return {"f": "float", "i": "int", "u": "int", "b": "bool"}.get(column.dtype.kind, "str")


def write(path: Path, tables: Tables, records: Mapping[str, str]) -> None:
    """Store tables one row to a line, so that a refit reads well as a diff. Indexes are dropped."""
    blocks = []
    for name, frame in tables.items():
        kinds = {str(column): _kind(frame[column]) for column in frame}
        texts = {column: "" for column, kind in kinds.items() if kind == "str"}
        rows = frame.fillna(texts).to_dict("split")["data"]
        lines = ",\n".join(json.dumps([_cell(value) for value in row]) for row in rows)
        blocks.append(
            f'{json.dumps(name)}: {{"columns": {json.dumps(kinds)}, "rows": [\n{lines}\n]}}'
        )
    stored.replace(
        path,
        f'{{"format_version": {FORMAT_VERSION},\n"salmonbook": "{__version__}",\n'
        f'"records": {json.dumps(dict(sorted(records.items())), indent=0)},\n'
        '"tables": {\n' + ",\n".join(blocks) + "\n}}\n",
    )


def records(path: Path) -> dict[str, str]:
    """The hash of each record that a frozen fit was made from, by key."""
    return stored.read_json(path, "frozen fit", FORMAT_VERSION)["records"]


def _frame(kinds: Mapping[str, str], rows: list[list[Any]]) -> pd.DataFrame:
    columns = zip(*rows, strict=True) if rows else [()] * len(kinds)
    return pd.DataFrame(
        {
            name: pd.Series(cells, dtype=kind) if kind == "str" else np.array(cells, kind)
            for (name, kind), cells in zip(kinds.items(), columns, strict=True)
        }
    )


def read(path: Path) -> Tables:
    """The tables of a frozen fit."""
    tables = stored.read_json(path, "frozen fit", FORMAT_VERSION)["tables"]
    return {name: _frame(table["columns"], table["rows"]) for name, table in tables.items()}
