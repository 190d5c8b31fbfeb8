"""The engine, on a copy of the book whose predation chapter is cut down to a few lines."""

import json
import shutil
import signal
import subprocess
import sys
import time

import jupytext
import papermill
import pytest

from salmonbook import BuildError, paths
from salmonbook.publish import fingerprint, manifest, site
from salmonbook.publish.build import publish
from salmonbook.settings import Settings

BUILD = ("build", "predation", "--no-pdf", "-p", "replicates=200", "-p", "simulations=200")


def cell(code):
    return f"\n```{{code-cell}} ipython3\n{code}\n```\n"


@pytest.fixture
def project(cli, tmp_path, monkeypatch):
    assert cli("init", tmp_path / "my {book} $HOME")[0] == 0
    monkeypatch.chdir(tmp_path / "my {book} $HOME")
    text = paths.project() / "book" / "predation.md"
    opening = text.read_text("utf-8").partition("## The answer")[0]
    text.write_text(opening + cell("page.finding('summary')\npage.close()"), encoding="utf-8")
    shutil.copyfile("data/examples/cohorts_simulated.csv", "mine.csv")
    return paths.project()


def append(path, text):
    path.write_text(path.read_text("utf-8") + text, encoding="utf-8")


def published(project):
    files = fingerprint.tree(project / "_build")
    return {name: digest for name, digest in files.items() if not name.startswith(".")}


def test_a_chapter_reruns_exactly_when_it_must_and_failures_change_nothing(project, cli):
    def build(*more):
        return cli(*BUILD, "-p", "cohorts=mine.csv", *more)

    assert "predation: done" in build()[2]
    first = published(project)
    record = manifest.read(project / "_build")
    assert record["files"] == {k: v for k, v in first.items() if k != "manifest.json"}
    assert record["chapters"]["predation"]["inputs"][0]["sha256"] == paths.sha256(
        project / "mine.csv"
    )

    (project / "mine.csv").touch()
    err = build()[2]
    assert "predation: unchanged" in err
    assert "html" not in err.partition("Read ")[0]
    assert published(project) == first

    append(project / "mine.csv", "Simulated Creek,2013,4/22 to 5/5,100,1,1,0.3\n")
    err = build()[2]
    assert "predation: done" in err
    assert "left out row 26" in err
    assert "left out row 26" in build()[2]
    assert "row 26" in (project / "_build/html/predation.html").read_text("utf-8")

    good = published(project)
    status, _, err = build("-p", "deposition=0.05")
    assert status == 2
    assert "predation: mine.csv, row 2, column recoveries" in err
    append(project / "book/predation.md", cell("1 / 0"))
    status, _, err = build()
    assert status == 1
    assert "predation failed: ZeroDivisionError" in err
    assert "Traceback" not in err
    assert published(project) == good


def test_an_input_that_changes_during_the_run_is_not_published(project, cli):
    append(project / "book/predation.md", cell("open('../mine.csv', 'a').write('\\n')"))
    status, _, err = cli(*BUILD, "-p", "cohorts=mine.csv")
    assert status == 1
    assert "changed while it ran" in err
    assert published(project) == {}


def test_a_broken_reference_fails_the_build_and_names_the_page(project, cli):
    append(project / "book/predation.md", "\nSee {numref}`nowhere`.\n")
    status, _, err = cli(*BUILD)
    assert status == 1
    assert "book/predation.md, line " in err
    assert "nowhere" in err
    assert published(project) == {}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupt_stops_the_kernel_and_names_the_chapter(project):
    code = "import time\nopen('../started', 'w').close()\ntime.sleep(600)"
    append(project / "book/predation.md", cell(code))
    command = [sys.executable, "-m", "salmonbook", *BUILD]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while not (project / "started").exists() and process.poll() is None:
            time.sleep(0.1)
        process.send_signal(signal.SIGTERM)
        err = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert "Interrupted while running predation" in err
    assert "Traceback" not in err
    assert published(project) == {}


def test_plain_papermill_runs_the_notebook_and_a_misspelt_parameter_stops_it(project):
    def execute(**parameters):
        notebook = jupytext.read(project / "book/predation.md")
        return papermill.execute_notebook(notebook, None, parameters, progress_bar=False)

    assert "is additive in these data" in json.dumps(execute(cohorts="mine.csv").cells)
    with pytest.raises(papermill.PapermillExecutionError, match="Did you mean 'deposition'"):
        execute(depositon=0.4)


def test_the_fingerprint_follows_the_code_and_the_bundled_data(project, tmp_path, monkeypatch):
    seen = {fingerprint.surroundings(tmp_path)}
    append(project / "data/predation/cohorts.csv", "\n")
    seen.add(fingerprint.surroundings(tmp_path))
    monkeypatch.setattr(paths, "PACKAGE", shutil.copytree(paths.PACKAGE, tmp_path / "lib/code"))
    monkeypatch.setattr(paths, "installed", lambda: project)
    unedited = fingerprint.surroundings(tmp_path)
    append(paths.PACKAGE / "models/averaging.py", "\n")
    assert len(seen) == 2
    assert fingerprint.surroundings(tmp_path) != unedited


def test_init_overwrites_nothing(project, cli):
    before = fingerprint.tree(project)
    status, _, err = cli("init", project)
    assert status == 2
    assert "already has _config.yml" in err
    assert fingerprint.tree(project) == before


def test_an_incremental_build_equals_a_cold_one(cli, tmp_path, monkeypatch):
    cli("init", tmp_path)
    monkeypatch.chdir(tmp_path)

    def build(out, *more):
        status, _, err = cli("build", "predation", "--date=1 May 2027", f"--out={out}", *more)
        assert status == 0, err
        # Only these record when they were made.
        files = manifest.read(tmp_path / out)["files"]
        return {name: sha for name, sha in files.items() if not name.startswith("notebooks/")}, err

    first, changed = build("warm")[0], ("-p", "deposition=0.4", "-p", "simulations=200")
    build("warm", *changed)
    wording = tmp_path / "book/wording/predation.md"
    # No trace of the first draft may stay, not even in the search index.
    for old, new in (("cannot tell", "obfuscate"), ("obfuscate", "hide")):
        wording.write_text(wording.read_text("utf-8").replace(old, new), encoding="utf-8")
        warm, err = build("warm", *changed)
    assert "predation: unchanged" in err
    assert warm == build("cold", *changed)[0]
    assert warm["book.pdf"] != first["book.pdf"]


def test_a_renderer_that_has_died_is_reported(tmp_path):
    with site.renderer() as renderer:
        renderer._process.kill()
        renderer._process.wait()
        settings = Settings.from_values({"predation": {"simulations": 200}})
        with pytest.raises(BuildError, match="could not be rendered"):
            publish(["predation"], settings, tmp_path, pdf=False, renderer=renderer)
