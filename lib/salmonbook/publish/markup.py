"""Tables, figures and claims as MyST."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import PurePosixPath
from typing import get_args
from urllib.parse import quote

from salmonbook.report import prose
from salmonbook.report.content import ClaimKind, Score
from salmonbook.report.statements import StatedClaim
from salmonbook.report.wording import COMMON, Wording, Words

View = Mapping[str, Iterable[object]]

_NUMERIC = re.compile(r"(above|below|over|after)?[\s(<>≥≤≈±×+−-]*(\d|∞)[^A-Za-z]*(to [^A-Za-z]*)?")
_LONGEST_UNBROKEN = 26
# Stands for the way up to the root of the site, which depends on the page.
ROOT = "\ue001"


def _is_numeric(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell not in ("", prose.MISSING)]
    numbers = sum(bool(_NUMERIC.fullmatch(cell)) for cell in filled)
    return 2 * numbers >= len(filled) and max(map(len, filled), default=0) <= _LONGEST_UNBROKEN


def html_rows(view: View) -> str:
    """The head and body of a table, on one line, with every cell literal."""
    columns = [[" ".join(str(cell).split()) for cell in cells] for cells in view.values()]
    kinds = ["number" if _is_numeric(cells) else "text" for cells in columns]

    def row(tag: str, cells: Iterable[str]) -> str:
        # The search sees the text without its tags, where only the space keeps cells apart.
        inner = (
            f'<{tag} class="{kind}">{escape(cell)}</{tag}> '
            for kind, cell in zip(kinds, cells, strict=True)
        )
        return f"<tr>{''.join(inner)}</tr>"

    body = "".join(row("td", cells) for cells in zip(*columns, strict=True))
    head = row("th", (" ".join(heading.split()) for heading in view))
    return f"<thead>{head}</thead><tbody>{body}</tbody>"


def download(path: str, text: str = "CSV") -> str:
    """A link to a file of the site, by its path from the root. The PDF leaves it out."""
    return f'<a class="download" href="{ROOT}{escape(path)}" download>{text}</a>'


def csv_link(chapter: str, name: str, text: str = "CSV") -> str:
    """A link to a table's CSV."""
    return download(quote(f"results/{chapter}/{name}.csv"), text)


def table(view: View, caption: str = "", label: str = "") -> str:
    """A table, numbered if it has a caption."""
    name = f":name: {label}\n" if label else ""
    return f":::{{result-table}} {' '.join(caption.split())}\n{name}\n{html_rows(view)}\n:::"


def image_path(chapter: str, image: str) -> str:
    """Where the pages find a chapter's figure. Each name is unique in the book."""
    return f"/_figures/{quote(chapter, safe='').replace('%', '_')}-{PurePosixPath(image).name}"


def figure(path: str, caption: str, alt: str, label: str) -> str:
    """A numbered figure."""
    quoted = json.dumps(" ".join(alt.split()), ensure_ascii=False)
    return (
        f":::{{figure}} {path}\n:name: {label}\n:alt: {quoted}\n:width: 100%\n\n"
        f"{' '.join(caption.split())}\n:::"
    )


def picture(path: str, alt: str, width: int) -> str:
    """A figure shown again, with no number or caption."""
    quoted = json.dumps(" ".join(alt.split()), ensure_ascii=False)
    return f":::{{image}} {path}\n:alt: {quoted}\n:width: {width}%\n:align: center\n:::"


def note(myst: str) -> str:
    """Text that is set apart."""
    return f":::{{note}}\n{myst}\n:::"


def _phrase(name: str, **values: object) -> str:
    return Wording(COMMON, {}).myst(Words(f"phrase {name}", values))


def tally(claims: Sequence[StatedClaim]) -> str:
    """How the claims fared, with independent tests and mere arithmetic counted apart."""
    tested = [claim for claim in claims if claim.verdict != "not testable"]
    counts = {
        kind: [
            {"verdict": verdict, "claims": n}
            for verdict in get_args(Score)
            if (n := sum((claim.kind, claim.verdict) == (kind, verdict) for claim in tested))
        ]
        for kind in get_args(ClaimKind)
    }
    return _phrase("tally", **counts, untestable=len(claims) - len(tested)).rstrip(".")


def unscored(claims: Sequence[StatedClaim]) -> bool:
    """Whether no claim was tested, all for one reason."""
    return len({(claim.verdict, claim.reason) for claim in claims}) == 1 and (
        claims[0].verdict == "not testable"
    )


def claims_table(claims: Sequence[StatedClaim], caption: str, label: str, *, full: bool) -> str:
    """The claims with their verdicts; `full` adds each one's tolerance and reason."""
    if unscored(claims):
        return _phrase("unscored", reason=claims[0].reason)
    view: dict[str, Sequence[str]] = {
        "Claim": [claim.claim for claim in claims],
        "Source": [claim.published for claim in claims],
        "This run": [claim.ours for claim in claims],
        "Verdict": [
            claim.verdict
            if claim.kind == "test" or claim.verdict == "not testable"
            else f"{claim.verdict} ({claim.kind})"
            for claim in claims
        ],
    }
    if full:
        view["Reason"] = [
            claim.reason
            if claim.verdict == "not testable"
            else f"{claim.reason} Tolerance: {claim.tolerance.rstrip('.')}."
            for claim in claims
        ]
    return table(view, caption, label)
