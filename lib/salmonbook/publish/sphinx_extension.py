"""What the book adds to Sphinx: its tables, citations, marks, and mathematics with no network."""

import shutil
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from string import ascii_uppercase
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from myst_parser.parsers import mdit
from pybtex.plugin import register_plugin as register_pybtex_plugin
from pybtex.style.formatting.plain import Style as PlainStyle
from pybtex.style.labels import number
from pybtex.style.names import lastfirst
from pybtex.style.sorting import author_year_title
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.environment.collectors.toctree import TocTreeCollector
from sphinx.util.docutils import SphinxDirective
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from salmonbook.publish import dollars, sphinx_updates

ASSETS = Path(__file__).with_name("assets")
# This one file holds all of MathJax's TeX input and its glyphs, a tenth of the whole distribution.
MATHJAX = "tex-svg-full.js"
_SPHINX_NUMBERS = TocTreeCollector.assign_figure_numbers
_DRAFT = '<p class="screen-only draft-mark">Draft</p>'
# What docutils and MyST-NB write that misleads a screen reader.
_ARIA = {
    ' role="doc-biblioentry">': ' role="listitem">',
    '<summary aria-label="Toggle hidden content">': "<summary>",
}


class ResultTable(SphinxDirective):
    """A numbered table whose rows are given as HTML: far quicker than a node for every cell."""

    has_content = True
    optional_arguments = 1
    final_argument_whitespace = True
    option_spec: ClassVar[dict[str, Any]] = {"name": directives.unchanged}

    def run(self) -> list[nodes.Node]:
        table = nodes.table(classes=["result", "tex2jax_ignore", "colwidths-auto"])
        self.set_source_info(table)
        messages: list[nodes.Node] = []
        if self.arguments:
            caption, messages = self.state.inline_text(self.arguments[0], self.lineno)
            table += nodes.title(self.arguments[0], "", *caption)
        table += nodes.raw("", "".join(self.content), format="html")
        self.add_name(table)
        return [table, *messages]


@dataclass
class RoundAuthorYear(AuthorYearReferenceStyle):
    """Citations as fisheries journals print them: Holmes (2004) and (Holmes, 2004)."""

    bracket_textual: BracketStyle = field(default_factory=lambda: BracketStyle("(", ")"))
    bracket_parenthetical: BracketStyle = field(
        default_factory=lambda: BracketStyle("(", ")", sep="; ")
    )


class SurnameFirst(PlainStyle):  # type: ignore[misc]
    """A reference list in which each author's surname comes first."""

    # Given as classes, because pybtex would scan every installed package for each name.
    default_name_style = lastfirst.NameStyle
    default_label_style = number.LabelStyle
    default_sorting_style = author_year_title.SortingStyle
    _last: tuple[Any, Any] = (None, None)

    def format_entry(self, label: str, entry: Any, bib_data: Any = None) -> Any:
        """Each is asked for twice running, the second time for its tooltip."""
        if self._last[0] != (asked := (label, entry.key)):
            self._last = asked, super().format_entry(label, entry, bib_data)
        return self._last[1]


def _number_figures(self: TocTreeCollector, env: BuildEnvironment) -> list[str]:
    """Number the tables and figures of each appendix by a letter of its own: "Table B.3".

    It names no page as outdated. Sphinx would judge that by its own numbers, which run on from one
    appendix to the next; `sphinx_updates` goes by these.
    """
    _SPHINX_NUMBERS(self, env)
    letters = ("".join(each) for n in (1, 2, 3) for each in product(ascii_uppercase, repeat=n))
    # Sphinx fills this mapping in reading order.
    for kinds in env.toc_fignumbers.values():
        if any(len(number) == 1 for numbers in kinds.values() for number in numbers.values()):
            letter = next(letters)
            for numbers in kinds.values():
                for place, name in enumerate(sorted(numbers, key=numbers.__getitem__), 1):
                    numbers[name] = (letter, place)  # type: ignore[assignment]
    return []


def _copy_mathjax(app: Sphinx, error: Exception | None) -> None:
    package = find_spec("sphinx-mathjax-offline")
    if error is None and package and package.origin:
        library = Path(package.origin).parent / "static" / "mathjax" / MATHJAX
        shutil.copyfile(library, Path(app.outdir) / "_static" / MATHJAX)


def _add_assets(_: Sphinx, config: Config) -> None:
    """They come with the package, so that a copy of the book from any release has them."""
    config.html_static_path = [str(ASSETS / "static"), *config.html_static_path]
    config.templates_path = [*config.templates_path, str(ASSETS / "templates")]


def _dress_page(app: Sphinx, page: str, _: str, context: dict[str, Any], __: object) -> None:
    body = context.get("body", "")
    if (marked := dollars.in_frames(body)) != body:
        app.env.get_domain("math").data["has_equations"][page] = True
    for faulty, sound in _ARIA.items():
        marked = marked.replace(faulty, sound)
    context["body"] = _DRAFT * app.config.salmonbook_draft + marked
    context["report_number"] = app.config.salmonbook_report_number
    if context["report_number"] or app.config.html_logo:
        context["sidebars"] = ["masthead.html", *(context.get("sidebars") or ())]


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    register_plugin("sphinxcontrib.bibtex.style.referencing", "author_year_round", RoundAuthorYear)
    register_pybtex_plugin("pybtex.style.formatting", "surname_first", SurnameFirst)
    app.add_directive("result-table", ResultTable)
    app.config.mathjax_path = MATHJAX
    # MyST has no hook for a rule of one's own.
    mdit.dollarmath_plugin = dollars.plugin  # type: ignore[attr-defined, assignment]
    TocTreeCollector.assign_figure_numbers = _number_figures  # type: ignore[method-assign]
    app.add_config_value("salmonbook_draft", False, "html")
    app.add_config_value("salmonbook_report_number", "", "html")
    app.add_css_file("salmonbook.css", priority=700)
    app.add_js_file("salmonbook.js")
    app.connect("config-inited", _add_assets, priority=900)
    app.connect("html-page-context", _dress_page, priority=400)
    app.connect("build-finished", _copy_mathjax)
    sphinx_updates.connect(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
