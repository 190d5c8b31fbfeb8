"""The book's words for a chapter's results, from ``book/wording/CHAPTER.md``.

A line "=== finding summary" starts a section, and "--- alt" a part of it. A project's sections lie
over the package's, and both over those of ``common.md``.
"""

import dataclasses
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path, PurePath
from typing import Any

import jinja2
from markupsafe import Markup

from salmonbook import paths
from salmonbook.errors import InputError, unknown
from salmonbook.report import prose
from salmonbook.report.templates import Template

COMMON = "common"
TEXT = "text"
PARTS = {
    "finding": (),
    "passage": (),
    "table": (),
    "figure": ("alt",),
    "claim": ("published", "ours", "tolerance", "reason"),
    "absent": (),
    "phrase": (),
}
Section = dict[str, Template]


def as_data(value: Any) -> Any:
    """A value as JSON holds it, so that text made now and from a stored run is the same."""
    if isinstance(value, PurePath):
        return value.name
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
    elif hasattr(type(value), "model_fields"):
        value = dict(value)
    elif hasattr(value, "columns"):
        value = value.to_dict("records")
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): as_data(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value)
    if isinstance(value, list | tuple | range | Iterator):
        return [as_data(item) for item in value]
    return value if value is None or isinstance(value, str | int | float) else str(value)


def flat(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """The single values within nested ones, under names such as "worst.0.population"."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from flat(item, f"{name}.{key}" if name else str(key))
    else:
        yield name, value


@dataclass(frozen=True)
class Words:
    """Something to be said: a section, and what it may quote.

    Attributes:
        section: Such as "finding summary".
        values: As `as_data` gives them.
        verdict: That of a finding or claim.
        own: Templates by part, where a notebook gives the words itself.
        place: The file and line of the code that asked for them.
    """

    section: str
    values: dict[str, Any] = field(default_factory=dict)
    verdict: str = ""
    own: dict[str, str] = field(default_factory=dict)
    place: tuple[str, int] = ("", 1)


def read(path: Path) -> dict[str, Section]:
    """The sections of a file of wording."""
    return _sections(path, paths.read_text(path))


@lru_cache(maxsize=64)
def _sections(path: Path, text: str) -> dict[str, Section]:
    marks = list(re.finditer(r"^(===|---) *(\w.*?) *$", text, re.MULTILINE))
    sections: dict[str, Section] = {}
    name, line, counted = "", 1, 0
    for mark, following in zip(marks, [*marks[1:], None], strict=False):
        line, counted, part = line + text.count("\n", counted, mark.start()), mark.start(), TEXT
        try:
            if mark[1] == "===":
                name = " ".join(mark[2].split())
                if name.split()[0] not in PARTS:
                    raise unknown("kind of section", name.split()[0], PARTS)
            elif not name or (part := mark[2]) not in PARTS[name.split()[0]]:
                raise InputError(f"The section '{name}' can have no part '{mark[2]}'.")
            if part in sections.setdefault(name, {}):
                raise InputError(f"'{mark[0]}' is already on line {sections[name][part].line - 1}.")
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        source = text[mark.end() + 1 : following.start() if following else None]
        sections[name][part] = Template(source, path, line + 1)
    return sections


class Wording:
    """A chapter's words, which may quote its `parameters`. A copy of a `package`'s notebook starts
    from that one's words."""

    def __init__(
        self, chapter: str, parameters: Mapping[str, Any], package: str | None = None
    ) -> None:
        self.chapter = chapter
        self.package = package or chapter
        self.parameters = parameters
        self.file = paths.project() / "book" / "wording" / f"{chapter}.md"
        self._roots = dict.fromkeys([paths.installed(), paths.project()])

    @cached_property
    def sections(self) -> dict[str, Section]:
        """Every section, with the parts that this project has changed."""
        merged: dict[str, Section] = {}
        for name in dict.fromkeys([COMMON, self.package, self.chapter]):
            for root in self._roots:
                if (path := root / "book" / "wording" / f"{name}.md").is_file():
                    for section, parts in read(path).items():
                        changed = {part: t for part, t in parts.items() if t.source.strip()}
                        # A section that is there for one of its parts keeps its own text.
                        merged[section] = parts | merged.get(section, {}) | changed
                        if len(parts) == 1:
                            merged[section] |= parts
        return merged

    def strays(self) -> list[str]:
        """The project's sections that replace none of the package's, and so may be misspelt."""
        files = [paths.installed() / "book" / "wording" / f"{n}.md" for n in (COMMON, self.package)]
        known = {section for file in files if file.is_file() for section in read(file)}
        own = read(self.file) if self.file.is_file() else ()
        return [name for name in own if name not in known and "phrase " not in name]

    def template(self, words: Words, part: str = TEXT) -> Template:
        """The template that says them."""
        if part in words.own:
            return Template(words.own[part], Path(words.place[0]), words.place[1])
        if found := self.sections.get(words.section, {}).get(part):
            return found
        lacks = f"a section '=== {words.section}'" + f" with a part '--- {part}'" * (part != TEXT)
        raise InputError(f"{self.file} needs {lacks}.")

    def myst(self, words: Words, part: str = TEXT) -> str:
        """The words as MyST."""
        context = {
            "parameters": self.parameters,
            "verdict": words.verdict,
            **words.values,
            "phrase": self._phrase,
        }
        return prose.reflowed(self.template(words, part).fill(context))

    def plain(self, words: Words, part: str = TEXT) -> str:
        """The words as one line of plain text."""
        return " ".join(prose.unescaped(self.myst(words, part)).split())

    def columns(self, worded: Mapping[str, Any]) -> dict[str, list[str]]:
        """The cells of a table's `worded` columns."""
        return {
            name: [self.plain(Words(f"phrase {name}", values)) for values in as_data(rows)]
            for name, rows in worded.items()
        }

    @jinja2.pass_context
    def _phrase(self, context: jinja2.runtime.Context, name: str, /, **values: Any) -> Markup:
        """Another section, which sees the values of this one and any that are passed."""
        section = name if " " in name else f"phrase {name}"
        if section not in self.sections:
            raise LookupError(f"there is no section '=== {section}'")
        return Markup(self.sections[section][TEXT].fill({**context.get_all(), **values}).strip())
