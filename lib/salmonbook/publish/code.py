"""The code behind each result, as pages of the site that need no network."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache
from html import escape
from pathlib import Path
from urllib.parse import quote, unquote

from salmonbook import paths
from salmonbook.project.notebooks import cells
from salmonbook.publish import markup

FOLDER = "code"
_LINK = re.compile(rf'href="{markup.ROOT}{FOLDER}/([^"#]+)\.html#')
_IMPORT = re.compile(r"^ *from (salmonbook[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# What turns numbers into pages is no part of how they were computed.
_COMPUTING = re.compile(r"salmonbook/(chapters|models|inputs)/")
_PAGE = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>{name}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
:root {{ color-scheme: light dark }}
body {{ font: 15px/1.45 system-ui, sans-serif; margin: 1.5rem }}
pre {{ white-space: pre-wrap }}
pre span {{ display: block; padding-left: 4em; text-indent: -4em; scroll-margin-top: 20vh }}
pre span::before {{ content: attr(data-line); display: inline-block;
  width: 4em; text-indent: 0; opacity: .7 }}
:target {{ background: #e69f0044 }}
</style>
<main><p><a href="{root}index.html">Back to the book</a></p><h1>{name}</h1>
{uses}<pre>{lines}</pre></main></html>
"""


def _roots() -> dict[str, Path]:
    return {"salmonbook": paths.PACKAGE, "project": paths.project()}


def _name(file: Path) -> str | None:
    """A file's name on the site, if it is the package's or the project's."""
    for name, root in _roots().items():
        if file.is_relative_to(root) and file.is_file():
            return f"{name}/{file.relative_to(root).as_posix()}"
    return None


def link(place: tuple[str, int]) -> str:
    """A link to a line of code. The PDF leaves it out."""
    name = _name(Path(place[0]))
    address = f"{markup.ROOT}{FOLDER}/{quote(name or '')}.html#L{place[1]}"
    return f'<a class="download code" href="{address}">code</a>' if name else ""


@cache
def _computing() -> set[str]:
    names = (path.relative_to(paths.PACKAGE.parent) for path in paths.PACKAGE.rglob("*.py"))
    return {name.as_posix() for name in names if _COMPUTING.match(name.as_posix())}


def _imported(text: str) -> Iterator[str]:
    for module, names in _IMPORT.findall(text):
        stem = module.replace(".", "/")
        for name in (stem, *(f"{stem}/{name}" for name in re.findall(r"\w+", names))):
            yield from {f"{name}.py", f"{name}/__init__.py"} & _computing()


def _lines(file: Path) -> dict[int, str]:
    """A module's lines by number, or those of the code that a notebook does not ask to remove."""
    if file.suffix == ".py":
        return dict(enumerate(paths.read_text(file).split("\n"), 1))
    return {
        number: line
        for cell in cells(file)
        if cell.kind == "code" and not {"remove-cell", "remove-input"} & set(cell.tags)
        for number, line in enumerate(f"{cell.source}\n".split("\n"), cell.line)
    }


def pages(myst: str) -> dict[str, str]:
    """The HTML of each file that this text links to, and of those that they import, by path."""
    waiting, made = [unquote(name) for name in _LINK.findall(myst)], {}
    while waiting:
        if (page := f"{FOLDER}/{(name := waiting.pop())}.html") in made:
            continue
        root, _, rest = name.partition("/")
        lines = _lines(_roots()[root] / rest)
        waiting += (used := sorted(set(_imported("\n".join(lines.values())))))
        links = ", ".join(
            f'<a href="{posixpath.relpath(file, posixpath.dirname(name))}.html">'
            f"{file.removeprefix('salmonbook/')}</a>"
            for file in used
        )
        made[page] = _PAGE.format(
            name=escape(name.removeprefix("project/")),
            root="../" * page.count("/"),
            uses=f"<p>Uses {links}.</p>" * bool(used),
            lines="".join(
                f'<span id="L{number}" data-line="{number}">{escape(line, quote=False)}</span>'
                for number, line in lines.items()
            ),
        )
    return made
