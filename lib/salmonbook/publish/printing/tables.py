"""A table as a grid of cells, and how its columns share the page. Lengths are in points."""

import copy
import functools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from html import unescape
from itertools import groupby, takewhile
from typing import Self

from bs4 import Tag
from PIL import ImageFont

from salmonbook.publish.printing import fonts

# The rows that ``markup.html_rows`` writes. Reading them so saves parsing thousands of cells.
PLAIN_ROWS = re.compile(
    r'<thead><tr>(?:<th class="\w+">[^<]*</th> )+</tr></thead>'
    r'<tbody>(?:<tr>(?:<td class="\w+">[^<]*</td> )+</tr>)*</tbody>'
)
_PLAIN_CELL = re.compile(r'<(th|td) class="(\w+)">([^<]*)')
_NUMBER = re.compile(r"[-+−$<>(]*[\d.,]*\d(e[-+]?\d+)?[%)]*|NaN|nan|[-−]?inf|\.\.\.")
BREAK = "\N{ZERO WIDTH SPACE}"
_LONG_WORD = re.compile(r"\S{25,}")
# Before text that follows a column of numbers, so that the two do not run together.
GAP = 6.0
_MOST_SLACK = 50
CONTINUED = "Continued, with further columns."


@dataclass(frozen=True, eq=False)
class Cell:
    """A cell, which stands in the grid once for each column that it spans.

    Attributes:
        text: Its words; with `content`, only a guide to its width.
        content: Its HTML, if it holds more than plain text.
    """

    text: str
    align: str = "left"
    header: bool = False
    content: Tag | None = None


@dataclass(frozen=True)
class Table:
    """Rows of equal length. The first `keys` columns say what a row is about."""

    head: list[list[Cell]]
    body: list[list[Cell]]
    keys: int = 1

    @classmethod
    def plain(cls, rows: str) -> Self:
        """The table in text that matches `PLAIN_ROWS`."""
        head, *body = (
            [
                Cell(_text(unescape(text)), "right" if kind == "number" else "left", tag == "th")
                for tag, kind, text in _PLAIN_CELL.findall(row)
            ]
            for row in rows.split("</tr>")[:-1]
        )
        return cls([head], body)

    @classmethod
    def of(cls, table: Tag) -> Self:
        """Any HTML table. A cell that spans rows leaves blanks below it."""
        rows = [row for row in table.find_all("tr") if row.find_parent("table") is table]
        grid: list[dict[int, Cell]] = [{} for _ in rows]
        for y, row in enumerate(rows):
            x = 0
            for tag in row.find_all(("th", "td"), recursive=False):
                while x in grid[y]:
                    x += 1
                cell, columns = _cell(tag), range(x, x + _span(tag, "colspan"))
                grid[y] |= dict.fromkeys(columns, cell)
                for below in grid[y + 1 : y + _span(tag, "rowspan")]:
                    below |= dict.fromkeys(columns, Cell("", header=cell.header))
        width = 1 + max((x for row in grid for x in row), default=0)
        cells = [[row.get(x) or Cell("") for x in range(width)] for row in grid]
        heads = sum(row.parent is not None and row.parent.name == "thead" for row in rows)
        if not heads and len(cells) > 1 and all(cell.header for cell in cells[0]):
            heads = 1
        head, body = cells[:heads], cells[heads:]
        keys = len(list(takewhile(lambda cell: cell.header, body[0]))) if body else 1
        return cls(head, body, max(1, keys))

    @functools.cached_property
    def aligns(self) -> list[str]:
        """How each column is aligned: as most of its cells are."""
        columns = zip(*(self.body or self.head), strict=True)
        filled = [[cell.align for cell in column if cell.text] for column in columns]
        return [max(("left", "right", "center"), key=column.count) for column in filled]

    @functools.cached_property
    def gaps(self) -> list[float]:
        """The extra room before each column."""
        pairs = zip(["", *self.aligns], self.aligns, strict=False)
        return [GAP * (pair == ("right", "left")) for pair in pairs]

    def columns(self, chosen: Sequence[int], *, again: bool) -> "Table":
        """Some columns. Cells that are printed `again` are copies."""
        copied = functools.cache(_copy) if again else lambda cell: cell
        head, body = (
            [[copied(row[x]) for x in chosen] for row in part] for part in (self.head, self.body)
        )
        return Table(head, body, self.keys)


def spans(row: Sequence[Cell]) -> Iterator[tuple[Cell, int, int]]:
    """Each cell of a row, with its first column and the number that it spans."""
    x = 0
    for cell, group in groupby(row):
        count = len(list(group))
        yield cell, x, count
        x += count


def _span(tag: Tag, name: str) -> int:
    value = str(tag.get(name, ""))
    return max(1, int(value)) if value.isdecimal() else 1


def _text(text: str) -> str:
    """Long names of files and parameters may break after a slash, dot or underscore."""

    def breakable(word: re.Match[str]) -> str:
        return re.sub(r"[/._]|[^/._]{24}(?=[^/._]{4})", rf"\g<0>{BREAK}", word[0])

    return _LONG_WORD.sub(breakable, " ".join(text.split()))


def _cell(tag: Tag) -> Cell:
    inner = tag.find_all()
    plain = not inner or (len(inner) == 1 and inner[0].name == "p" and not inner[0].attrs)
    text = _text(tag.get_text(" " if tag.find("p") else ""))
    given = re.search(
        r"text-(?:align: ?)?(left|right|center)", f"{tag.get('class')} {tag.get('style')}"
    )
    align = given[1] if given else "right" if _NUMBER.fullmatch(text) else "left"
    for picture in tag.find_all("img"):
        text += " " + "0" * min(30, round(float(str(picture.get("data-width", "0"))) / 4))
    return Cell(text, align, tag.name == "th", None if plain else tag)


def _copy(cell: Cell) -> Cell:
    return replace(cell, content=copy.copy(cell.content))


@functools.cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    # Within a few percent, its letters are as wide as those of the PDF's font.
    name = "STIXGeneralBol.ttf" if bold else "STIXGeneral.ttf"
    return ImageFont.truetype(
        str(fonts.folder() / name), 1000, layout_engine=ImageFont.Layout.BASIC
    )


@functools.cache
def _letter(letter: str, bold: bool) -> float:
    if letter == BREAK:
        return 0
    return 1 if letter >= "\u2e80" else 1.05 * _font(bold).getlength(letter) / 1000


def ems(text: str, bold: bool = False) -> float:
    """About how wide text is, in units of its size."""
    return sum(_letter(letter, bold) for letter in text)


def _widest(cells: Iterable[Cell], pieces: Callable[[str], Iterable[str]]) -> float:
    texts = {(piece, cell.header) for cell in cells for piece in pieces(cell.text)}
    return max((ems(*text) for text in texts), default=0)


def _words(text: str) -> list[str]:
    return text.replace(BREAK, " ").split()


@dataclass(frozen=True)
class _Needs:
    """A column's width with every line wrapped, with only its heading wrapped, and with none."""

    least: float
    body: float
    whole: float
    weight: float


def _needs(table: Table, size: float, inset: float) -> list[_Needs]:
    count = len(table.aligns)
    alone: list[list[list[Cell]]] = [[[] for _ in range(count)] for _ in range(2)]
    shared = [0.0] * count
    for part, rows in zip(alone, (table.head, table.body), strict=True):
        for cell, x, span in (each for row in rows for each in spans(row)):
            if span == 1:
                part[x].append(cell)
                continue
            for column in range(x, x + span):
                shared[column] = max(shared[column], _widest([cell], _words) / span)
    needs = []
    for x, (head, body) in enumerate(zip(*alone, strict=True)):
        unwrapped = _widest(body, lambda text: [text])
        numeric = table.aligns[x] == "right" and unwrapped < 15
        least = max(
            unwrapped if numeric else _widest(body, _words), _widest(head, _words), shared[x]
        )
        widths = least, max(least, unwrapped), max(least, unwrapped, _widest(head, lambda t: [t]))
        letters = sum(len(cell.text) for cell in body) / max(1, len(body))
        padding = 2 * inset + table.gaps[x] + 0.5
        low, middle, high = (size * width + padding for width in widths)
        # Sentences in a column as narrow as their longest word cannot be read.
        low = max(low, min(middle, size * min(9, letters / 5)))
        needs.append(_Needs(low, middle, high, max(letters, 24) ** 0.8))
    return needs


def _shares(needs: Sequence[_Needs], width: float) -> list[float]:
    """Each column gets what it must have, and the rest goes by its text, up to what it can use."""
    body, whole = sum(need.body for need in needs), sum(need.whole for need in needs)
    if whole <= width:
        return [need.whole + min(_MOST_SLACK, (width - whole) / len(needs)) for need in needs]
    if body <= width:
        share = (width - body) / (whole - body)
        return [need.body + share * (need.whole - need.body) for need in needs]

    def at(scale: float) -> list[float]:
        return [min(max(scale * need.weight, need.least), need.body) for need in needs]

    low, high = 0.0, width
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if sum(at(middle)) > width else (middle, high)
    return at(low)


def is_tall(row: Sequence[Cell], widths: Sequence[float]) -> bool:
    """Whether a row may take over a third of a page. Others are kept on one page."""
    return any(
        len(cell.text) > 5 * sum(widths[x : x + span])
        or (cell.content is not None and len(cell.content.find_all(("p", "br", "pre"))) > 8)
        for cell, x, span in spans(row)
    )


def fits(table: Table, width: float, size: float, inset: float) -> bool:
    """Whether all the columns fit side by side in type of this size."""
    return sum(need.least for need in _needs(table, size, inset)) <= width


def fitted(
    table: Table, width: float, size: float, inset: float
) -> list[tuple[Table, list[float]]]:
    """The table with its columns' widths, in as many parts as it needs to fit `width`.

    A table that is too wide continues below itself, and each part repeats the key columns.
    """
    needs = _needs(table, size, inset)
    least = [need.least for need in needs]
    if sum(least) <= width:
        return [(table, _shares(needs, width))]
    keys = list(range(table.keys)) if sum(least[: table.keys]) < width / 2 else []
    room = width - sum(least[: len(keys)]) - GAP

    def packed(limit: float) -> list[list[int]]:
        groups: list[list[int]] = [[]]
        for x in range(len(keys), len(least)):
            if groups[-1] and sum(least[each] for each in (*groups[-1], x)) > limit:
                groups.append([])
            groups[-1].append(x)
        return groups

    # The parts are made as even as their number allows.
    groups = packed(room)
    while room > 1 and len(packed(room := 0.95 * room)) == len(groups):
        groups = packed(room)
    parts = [table.columns([*keys, *group], again=n > 0) for n, group in enumerate(groups)]
    return [(part, _shares(_needs(part, size, inset), width)) for part in parts]
