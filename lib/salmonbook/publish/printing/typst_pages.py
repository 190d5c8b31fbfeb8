"""The site's pages in Typst, each kept under the hash of its content and converted only once."""

import contextlib
import json
import logging
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from salmonbook import stored
from salmonbook.publish import fingerprint
from salmonbook.publish.printing import typst_markup
from salmonbook.publish.printing.article import Article, Source, appendices

log = logging.getLogger("salmonbook")

_PICTURE = re.compile(r"/pictures/(\w+\.\w+)")
# Most of a conversion is spent waiting for pandoc.
_CONVERTERS = 3


def _page(source: Source, folder: Path) -> tuple[str, str, Sequence[str]]:
    """The name of the file that keeps a page, its code, and its warnings."""
    name = f"{fingerprint.digest(fingerprint.software(), source.digest())}.json"
    with contextlib.suppress(OSError, ValueError):
        text, warnings = json.loads((folder / "pages" / name).read_bytes())
        if all((folder / "pictures" / each).is_file() for each in _PICTURE.findall(text)):
            return name, text, warnings
    converted = typst_markup.convert(Article.of(source, folder / "pictures"))
    stored.replace(folder / "pages" / name, json.dumps(converted))
    return name, *converted


@contextlib.contextmanager
def ahead(folder: Path) -> Iterator[Callable[[Path, str], object]]:
    """A function that starts to convert a page of a site. A failure is left for `whole` to meet."""
    with ThreadPoolExecutor(_CONVERTERS) as pool:
        try:
            yield lambda site, page: pool.submit(lambda: _page(Source.read(site, page), folder))
        except BaseException:
            pool.shutdown(cancel_futures=True)
            raise


def whole(site: Path, names: Sequence[str], folder: Path) -> list[str]:
    """The code of these pages. What `folder` keeps for others is removed."""
    kept, pages = set(), []
    sources = [Source.read(site, name) for name in names]
    last = appendices(sources)
    with ThreadPoolExecutor(_CONVERTERS) as pool:
        converted = list(pool.map(lambda source: _page(source, folder), sources))
    for source, (name, text, warnings) in zip(sources, converted, strict=True):
        for warning in dict.fromkeys(warnings):
            log.warning("%s", warning)
        kept |= {name, *_PICTURE.findall(text)}
        pages.append(f"#appendix[\n{text}\n]" if source.page in last else text)
    for path in (*folder.glob("pages/*"), *folder.glob("pictures/*")):
        if path.name not in kept:
            path.unlink()
    anchors = typst_markup.anchors("\n".join(pages))
    return [typst_markup.without_dead_links(text, anchors) for text in pages]
