"""The wording's templates as compiled code, kept so that a rebuild compiles only what changed."""

import base64
import contextlib
import marshal
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from salmonbook.publish import fingerprint
from salmonbook.publish.leftovers import Leftovers
from salmonbook.report import templates

_NAME = "templates.compiled"


@contextlib.contextmanager
def kept(folder: Path) -> Iterator[None]:
    """Let the block use the code that is in `folder`, and leave there the code that it used."""
    leftovers = Leftovers(folder, fingerprint.software())
    # A build that was copied from another place compiles afresh.
    key = fingerprint.digest(folder, metadata.version("jinja2"))
    text = leftovers.get(_NAME, key)
    last = marshal.loads(base64.b64decode(text)) if text else {}
    templates.known.maps.append(last)
    try:
        yield
    finally:
        templates.known.maps.pop()
    used = dict(templates.known)
    if used.keys() - last.keys():
        leftovers.keep(_NAME, base64.b64encode(marshal.dumps(used)).decode(), key)
