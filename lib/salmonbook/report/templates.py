"""Jinja for text that holds TeX and users' names, with mistakes reported by file and line."""

import hashlib
import math
import re
import traceback
from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

import jinja2
from markupsafe import Markup

from salmonbook.errors import InputError
from salmonbook.project.notebooks import where
from salmonbook.report import prose

_MATH = re.compile(
    r"\$\$.+?\$\$|(?<!\\)\$(?:[^$\n]|\n(?!\n))+\$|\{math\}`[^`]+`"
    r"|^(```+|:::+)\{math\}.*?^\1|\\begin\{([\w*]+)\}.*?\\end\{\2\}",
    re.DOTALL | re.MULTILINE,
)
# Within mathematics a value is written with spaces, {{ name }}. Other braces there are TeX's.
_IN_MATH = re.compile(r"(\{\{ +[A-Za-z_].*?\}\}|\{%-? .*?%\})|\{(?=[{%#])")
_TAG = re.compile(r"\{\{ .*?\}\}|\{%.*?%\}", re.DOTALL)
_ONLY_TAGS = re.compile(r"^[ \t]*((?:\{%(?:(?!%\}).|\n)*%\}|\{# (?:(?!#\}).|\n)*#\})+) *\n", re.M)
_ATTRIBUTES = re.compile(r"\{#(?![\s#])")
# A character for private use stands in for a brace that Jinja must not read.
_BRACE = "\ue000"

#: The code of each template that has been filled, by its hash. A build adds that of the last.
known: ChainMap[str, CodeType] = ChainMap()


def _guarded(source: str) -> str:
    """The source with TeX's braces hidden, and no line left by a line that holds only tags."""
    masked = _TAG.sub(lambda tag: tag[0].replace("$", " "), source)
    for formula in reversed(list(_MATH.finditer(masked))):
        start, end = formula.span()
        inner = _IN_MATH.sub(lambda match: match[1] or _BRACE, source[start:end])
        source = source[:start] + inner + source[end:]
    return _ATTRIBUTES.sub(f"{_BRACE}#", source)


def _printed(value: Any) -> Markup:
    """A value as MyST. Text is printed literally."""
    if isinstance(value, Markup):
        return value
    if value is None:
        return Markup(prose.MISSING)
    if isinstance(value, float):
        return Markup(f"{value:g}".replace("-", "−") if math.isfinite(value) else _number(value))
    text = str(value)
    return Markup(" " * text.startswith(" ") + prose.literal(text) + " " * text.endswith(" "))


def _format(form: Callable[..., str]) -> Callable[..., Markup]:
    def apply(value: float | None, *arguments: Any, **options: Any) -> Markup:
        text = form(math.nan if value is None else value, *arguments, **options)
        # At the start of a line, > would open a quotation.
        return Markup(text.replace(">", r"\>"))

    return apply


_number = _format(prose.number)
_FORMATS = {
    "number": _number,
    "significant": _format(prose.significant),
    "percent": _format(prose.percent),
    "chance": _format(prose.chance),
    "p_value": _format(prose.p_value),
    "loose": _format(prose.loose),
    "exact": _format(prose.exact),
    "exact_percent": _format(prose.exact_percent),
}


def _span(ends: Iterable[float], form: str = "significant", *arguments: Any, **more: Any) -> Markup:
    lower, upper = ends
    return Markup(prose.span(lower, upper, lambda end: _FORMATS[form](end, *arguments, **more)))


def _extent(values: Iterable[float | None], *form: Any, **more: Any) -> Markup:
    known = [value for value in values if value is not None and not math.isnan(value)]
    return _span((min(known, default=math.nan), max(known, default=math.nan)), *form, **more)


def _listing(items: Iterable[Any], **options: Any) -> Markup:
    return Markup(prose.listing(map(_printed, items), **options))


def _join(items: Iterable[Any], joint: str = "") -> Markup:
    return Markup(joint).join(map(_printed, items))


def _count(n: int, noun: str, plural: str = "") -> Markup:
    return Markup(prose.count(n, _printed(noun), _printed(plural)))


def _capital(text: Any) -> Markup:
    printed = _printed(text)
    return printed[:1].upper() + printed[1:]


def _code(name: Any) -> Markup:
    return Markup(f"`{' '.join(str(name).replace('`', ' ').split())}`")


def _named(key: Any, names: Mapping[Any, Any]) -> Any:
    return names[key]


class _Environment(jinja2.Environment):
    def getattr(self, obj: Any, attribute: str) -> Any:
        """A row's column called "values" or "items" comes before the method of that name."""
        if isinstance(obj, dict) and attribute in obj:
            return obj[attribute]
        return super().getattr(obj, attribute)


@cache
def environment(*, escaped: bool) -> jinja2.Environment:
    """Wording escapes its values. A plain page does not: it is handed finished MyST."""
    # Asking for the context stops Jinja from printing constants by its own rules.
    printed = jinja2.pass_context(lambda _, value: _printed(value))
    options: dict[str, Any] = (
        {"autoescape": True, "finalize": printed} if escaped else {"trim_blocks": True}
    )
    made = _Environment(undefined=jinja2.StrictUndefined, keep_trailing_newline=True, **options)
    made.filters.update(_FORMATS, span=_span, extent=_extent, listing=_listing, named=_named)
    made.filters.update(literal=prose.literal, capital=_capital, code=_code)
    if escaped:
        made.filters.update(count=_count, join=_join)
    return made


@dataclass(frozen=True)
class Template:
    """Text that starts on `line` of `file`."""

    source: str
    file: Path
    line: int = 1
    escaped: bool = True

    @property
    def jinja(self) -> str:
        """What Jinja is given. Its lines are numbered as in the file."""
        source = _guarded(self.source)
        if self.escaped:
            source = _ONLY_TAGS.sub(r"\1{#\n#}", source)
        return "{#" + "\n" * (self.line - 1) + " #}" + source if self.line > 1 else source

    def fill(self, context: Mapping[str, Any]) -> str:
        """The text with these values."""
        if "{" not in self.source:
            return self.source
        try:
            return _compiled(self).render(context).replace(_BRACE, "{")
        except InputError:
            raise
        except jinja2.TemplateSyntaxError as error:
            raise InputError(f"{where(self.file, error.lineno)}: {error.message}") from None
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self.file)]
            known = ", ".join(name for name, value in context.items() if not callable(value))
            advice = f" It can use: {known}." * str(error).endswith("is undefined")
            place = where(self.file, (lines[-1] if lines else None) or self.line)
            raise InputError(f"{place}: {error}.{advice}") from None


@cache
def _compiled(template: Template) -> jinja2.Template:
    jinja = environment(escaped=template.escaped)
    key = hashlib.sha256(repr(template).encode()).hexdigest()
    code = known.get(key) or jinja.compile(template.jinja, filename=str(template.file))
    known[key] = code
    return jinja.template_class.from_code(jinja, code, jinja.make_globals(None))
