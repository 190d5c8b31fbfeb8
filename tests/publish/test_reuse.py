"""What one build leaves for the next gives the same result, and is taken only when it may be."""

import json
import shutil
from collections import ChainMap
from pathlib import Path

import jinja2
import pytest

import salmonbook
from salmonbook import InputError
from salmonbook.inputs import habitat, places, sps
from salmonbook.publish import compiled, drawing
from salmonbook.report import templates
from salmonbook.report.templates import Template


@pytest.fixture
def fill(monkeypatch):
    """Fill a template as a new process would. Returns the text, and whether it was compiled."""
    calls, compile_ = [], jinja2.Environment.compile
    monkeypatch.setattr(
        jinja2.Environment, "compile", lambda *a, **k: calls.append(1) or compile_(*a, **k)
    )

    def fill(folder, source, line=1, **values):
        calls.clear()
        templates._compiled.cache_clear()
        monkeypatch.setattr(templates, "known", ChainMap())
        with compiled.kept(folder):
            return Template(source, Path("words.md"), line).fill(values), bool(calls)

    return fill


def test_wording_is_compiled_again_only_if_it_or_its_store_has_changed(fill, tmp_path):
    here, there = tmp_path / "here", tmp_path / "there"
    assert fill(here, "{{ n }} fish", n=1) == ("1 fish", True)
    assert fill(here, "{{ n }} fish", n=2) == ("2 fish", False)
    assert fill(here, "{{ n }} redds", n=2) == ("2 redds", True)
    shutil.copytree(here, there)
    assert fill(there, "{{ n }} redds", n=3) == ("3 redds", True)
    (store,) = here.iterdir()
    store.write_bytes(store.read_bytes()[:-9])
    assert fill(here, "{{ n }} redds", n=4) == ("4 redds", True)


def test_kept_wording_reports_a_mistake_on_its_present_line(fill, tmp_path):
    for line in (7, 20):
        fill(tmp_path, "Text\n{{ n }}", line, n=1)
        with pytest.raises(InputError, match=f"words.md, line {line + 1}: 'n' is undefined"):
            fill(tmp_path, "Text\n{{ n }}", line)


@pytest.mark.parametrize(
    ("chapter", "settings", "figures", "own"),
    [
        ("climate", {"simulations": 10}, ["study_area", "calibration"], places.BOUNDARIES),
        ("recruitment", {}, ["curves", "habitat_broods"], habitat.RECORD),
    ],
)
def test_what_was_read_from_the_records_gives_the_same_figures_and_inputs(
    records, monkeypatch, chapter, settings, figures, own
):
    def run(known):
        made = salmonbook.run(chapter, records=records, **settings)
        made.sources.known.maps.append(known)
        drawn = [drawing.drawn(made.figure_item(name).canvas) for name in figures]
        return drawn, list(made.sources.inputs.values()), json.dumps(made.sources.known.maps[0])

    first = run({})
    assert {own, sps.RECORD_2016, sps.RECORD_2020} <= {each.name for each in first[1]}
    for module, reader in ((places, "read_boundaries"), (habitat, "read"), (sps, "read_2020")):
        monkeypatch.delattr(module, reader)
    assert run(json.loads(first[2])) == first
