import numpy as np
import pandas as pd
import pytest

from salmonbook import InputError, paths
from salmonbook.inputs import frozen, records


def test_a_fit_comes_back_with_its_types(tmp_path):
    table = pd.DataFrame(
        {"name": ["é", "nan"], "n": [1, 2], "ok": [True, False], "x": [np.inf, np.nan], "y": 1 / 3}
    )
    frozen.write(tmp_path / "fit.json", {"t": table}, {"a/b": "00"})
    pd.testing.assert_frame_equal(frozen.read(tmp_path / "fit.json")["t"], table)
    assert frozen.records(tmp_path / "fit.json") == {"a/b": "00"}


def test_a_table_with_no_rows_keeps_its_columns(tmp_path):
    table = pd.DataFrame({"name": ["a"], "n": [1], "ok": [True], "x": [0.5]}).iloc[:0]
    frozen.write(tmp_path / "fit.json", {"t": table}, {})
    pd.testing.assert_frame_equal(frozen.read(tmp_path / "fit.json")["t"], table)


def test_format_1_opens_and_a_later_one_asks_for_an_upgrade(tmp_path):
    text = (
        '{"format_version": 1, "records": {},'
        ' "tables": {"t": {"columns": {"x": "float"}, "rows": [[1.5], ["-inf"]]}}}'
    )
    (path := tmp_path / "fit.json").write_text(text)
    assert frozen.read(path)["t"]["x"].tolist() == [1.5, -np.inf]
    path.write_text(text.replace('"format_version": 1', '"format_version": 2'))
    with pytest.raises(InputError, match="Upgrade salmonbook"):
        frozen.read(path)


@pytest.mark.parametrize(
    "path", sorted(paths.bundled("frozen").glob("*.json")), ids=lambda p: p.stem
)
def test_every_frozen_fit_was_made_from_the_registered_records(path):
    used = frozen.records(path)
    assert used
    assert used == {key: records.registry()[key].sha256 for key in used}
