"""An updated site must equal one built from nothing, whatever one page takes from another."""

import json

import yaml

from salmonbook import paths
from salmonbook.publish import fingerprint, markup, site
from salmonbook.publish.pages import Source
from salmonbook.settings.design import Design

CONFIG = yaml.safe_load((paths.installed() / "_config.yml").read_text("utf-8"))
FILES = {
    "redd.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
    "counts.csv": "year\n2001\n",
    "works.bib": "".join(
        f"@misc{{{key}, author={{Anonymous}}, title={{Work {key}}}, year={{{year}}}}}\n"
        for key, year in (("a", 2001), ("b", 2002))
    ),
}


def table(name, caption="Counts"):
    rows = markup.html_rows({"River": ["Marsh Creek"], "Redds": ["6441"]})
    return f":::{{result-table}} {caption}\n:name: {name}\n\n{rows}\n:::\n\n"


def glued(value):
    output = {
        "output_type": "display_data",
        "data": {"application/papermill.record/text/plain": value},
        "metadata": {"scrapbook": {"name": "run", "mime_prefix": "application/papermill.record/"}},
    }
    cells = [
        {"cell_type": "markdown", "metadata": {}, "source": "# Values"},
        {"cell_type": "code", "metadata": {}, "source": "", "execution_count": 1}
        | {"outputs": [output]},
    ]
    metadata = {"language_info": {"name": "python"}}
    return json.dumps({"nbformat": 4, "nbformat_minor": 4, "metadata": metadata, "cells": cells})


PAGES = {
    "index.md": "# Summary\n",
    "fish.md": f"# Fish\n\n(methods)=\n## Methods\n\n{table('counts')}$$a$$ (growth)\n\n"
    "![A redd](redd.svg) {download}`counts.csv` {cite:p}`a`\n",
    "part/numbers.md": "# Numbers\n\n{numref}`counts`, {eq}`growth`, {numref}`methods`\n",
    "captions.md": "# Captions\n\n{ref}`counts`\n",
    "aloof.md": "# Aloof\n\nSee [](fish.md). {cite:p}`a`\n",
    "values.ipynb": glued("417"),
    "pasted.md": "# Pasted\n\n{glue}`values.ipynb::run`\n",
    "letters.md": "# Letters\n\n{numref}`last`\n",
    "first.md": "# First\n\nNothing yet.\n",
    "last.md": f"# Last\n\n{table('last')}",
    "works.md": "# Works\n\n```{bibliography}\n```\n",
}
NAMES = [name.partition(".")[0] for name in PAGES]
TOC = {
    "format": "jb-book",
    "root": "index",
    "parts": [
        {"caption": "Text", "numbered": True, "chapters": [{"file": n} for n in NAMES[1:8]]},
        {"caption": "Appendices", "chapters": [{"file": n} for n in NAMES[8:]]},
    ],
}


def render(pages, folder, work, config=CONFIG):
    """The hashes of the site's files, and the pages that were written."""
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    assets = {name: folder / name for name in FILES}
    source = Source(pages, assets, {name: [] for name in NAMES}, toc=TOC)
    given = source, config, {"title": "Book", "author": ""}, Design(), folder / work
    with site.renderer() as renderer, renderer.rendering(*given) as rendering:
        written = set(rendering.pages)
    return fingerprint.tree(rendering.folder), written


def edited(pages, *edits):
    for name, old, new in edits:
        assert old in pages[name]
        pages = pages | {name: pages[name].replace(old, new)}
    return pages


def test_pages_are_written_again_if_and_only_if_they_show_what_changed(tmp_path):
    assert render(PAGES, tmp_path, "warm")[1] == set(NAMES)
    pages = edited(
        PAGES,
        ("fish.md", "(methods)=", f"## Data\n\n{table('more')}$$b$$ (death)\n\n(methods)="),
        ("fish.md", "Counts\n:name: counts", "Redds\n:name: counts"),
        ("fish.md", "![A redd](redd.svg) {download}`counts.csv`", "{cite:p}`b`"),
        ("values.ipynb", "417", "93"),
        ("first.md", "Nothing yet.", table("first")),
    )
    files, written = render(pages, tmp_path, "warm")
    assert files == render(pages, tmp_path, "cold")[0]
    assert set(NAMES) - written == {"aloof"}

    pages = edited(pages, ("first.md", "# First", "# Earlier"))
    assert render(pages, tmp_path, "warm")[0] == render(pages, tmp_path, "colder")[0]


def test_with_an_extension_of_the_authors_every_page_is_written(tmp_path):
    extensions = [*CONFIG["sphinx"]["extra_extensions"], "sphinx.ext.todo"]
    config = CONFIG | {"sphinx": CONFIG["sphinx"] | {"extra_extensions": extensions}}
    render(PAGES, tmp_path, "warm", config)
    pages = edited(PAGES, ("first.md", "Nothing", "Little"))
    assert render(pages, tmp_path, "warm", config)[1] == set(NAMES)


def test_the_search_finds_each_word_of_a_result_table(tmp_path):
    render(PAGES, tmp_path, "site")
    index = (tmp_path / "site/_build/html/searchindex.js").read_text("utf-8")
    terms = json.loads(index[index.index("(") + 1 : -1])["terms"]
    assert {"marsh", "creek"} <= terms.keys()
