"""A picture's file, and its size on paper. Lengths are in points."""

import base64
import hashlib
import io
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes, urlsplit

from PIL import Image

from salmonbook.errors import InputError

# The template's margins give both sizes of paper this width of text.
WIDTH = 468.0
TALLEST = 576.0

_POINTS = {"": 0.75, "px": 0.75, "pt": 1, "pc": 12, "in": 72, "cm": 28.35, "mm": 2.835}
_POINTS |= {"em": 10.5, "rem": 10.5, "ex": 5, "%": WIDTH / 100}
_LENGTH = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z%]*)\s*")
_SVG = re.compile(rb"<svg\b[^>]*>")


@dataclass(frozen=True)
class Picture:
    """A PNG, JPEG or SVG file that is named for its content, with the size that it asks for."""

    path: Path
    width: float
    height: float

    def sized(self, width: str = "", height: str = "", tallest: float = TALLEST) -> "Picture":
        """At a CSS width or height, if one is given, in proportion and no larger than the page."""
        wide, tall = points(width), 0 if "%" in height else points(height)
        scale = wide / self.width if wide else tall / self.height if tall else 1
        scale = min(scale, WIDTH / self.width, tallest / self.height)
        return Picture(self.path, scale * self.width, scale * self.height)


def points(length: str) -> float:
    """A CSS length, or 0 for anything else."""
    match = _LENGTH.fullmatch(length)
    return float(match[1]) * _POINTS.get(match[2], 0) if match else 0


def content(source: str, folder: Path) -> bytes:
    """What the ``src`` of an image on a page in `folder` holds; nothing if it is on the web."""
    address = urlsplit(source)
    if address.scheme == "data":
        kind, _, data = source.partition(",")
        return base64.b64decode(data + "==") if kind.endswith("base64") else unquote_to_bytes(data)
    path = folder / unquote(address.path)
    return b"" if address.netloc or not path.is_file() else path.read_bytes()


def store(data: bytes, folder: Path) -> Picture | None:
    """Keep a picture in `folder`. Gives None for data that are no picture."""
    try:
        # Pillow would load every decoder that it has before it gave up on an SVG.
        with Image.open(io.BytesIO(data), formats=() if data.startswith(b"<") else None) as image:
            suffix, size = "jpg", (0.75 * image.width, 0.75 * image.height)
            if image.format != "JPEG":
                suffix = "png"
            if image.format not in ("JPEG", "PNG"):
                image.convert("RGBA").save(converted := io.BytesIO(), "PNG")
                data = converted.getvalue()
    except OSError:
        if (root := _SVG.search(data)) is None:
            return None
        suffix, size = "svg", _svg_size(root[0].decode(errors="replace"))
    path = folder / f"{hashlib.sha256(data).hexdigest()[:24]}.{suffix}"
    if not path.is_file() or path.stat().st_size != len(data):
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return Picture(path, *size)


def logo(file: Path | None, folder: Path) -> Picture | None:
    """A logo, kept in `folder`, at its size on a title page."""
    picture = store(file.read_bytes(), folder) if file else None
    if file and picture is None:
        raise InputError(f"logo: {file} is damaged.")
    return picture.sized("3in", tallest=58) if picture else None


def _svg_size(root: str) -> tuple[float, float]:
    attributes = dict(re.findall(r"""\s([\w:-]+)\s*=\s*["']([^"']*)""", root))
    lengths = [attributes.get(name, "") for name in ("width", "height")]
    width, height = (0 if "%" in length else points(length) for length in lengths)
    if width and height:
        return width, height
    box = [points(number) for number in attributes.get("viewBox", "").replace(",", " ").split()[2:]]
    shape = box[1] / box[0] if len(box) == 2 and all(box) else 0.5
    width = width or height / shape or WIDTH
    return width, width * shape
