"""A document's parts, each taken from the cache or else typeset, with all the computer's cores at work."""

import hashlib
import json
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import ExitStack
from functools import cache, partial
from itertools import accumulate
from typing import NamedTuple, Self

from riskflow.report.manifest import library_version, software
from riskflow.report.pdf.fonts import faces, house_fonts
from riskflow.report.pdf.parts import cut, is_best_whole
from riskflow.report.pdf.stamps import with_placeholders
from riskflow.report.pdf.typeset_part import PagePlace, TypesetPart, packed, unpacked
from riskflow.report.pdf.typesetting import typeset
from riskflow.runtime.cache import Cache
from riskflow.runtime.progress import counted
from riskflow.runtime.workers import Workers, cores, quick_turns

_MOST_KEPT = 256 * 2**20  # bytes, which hold a dozen refineries
_WORTH_A_PROCESS = 20_000  # characters of HTML, which take as long to lay out as a process takes to start
_UNDER_WEASYPRINT = ("cssselect2", "pillow", "pyphen", "tinycss2", "tinyhtml5")


class Pages(NamedTuple):
    """A laid-out document: its typeset parts in order, and the digest that their footers await."""

    parts: list[TypesetPart]
    digest: str = ""

    @property
    def first_pages(self) -> list[int]:
        """The page of the whole document, counted from 0, on which each part begins."""
        return list(accumulate((part.pages for part in self.parts[:-1]), initial=0))

    @property
    def anchors(self) -> dict[str, PagePlace]:
        """The place of each anchor, with pages counted from 0 through the whole document."""
        anchors: dict[str, PagePlace] = {}
        for part, first in zip(self.parts, self.first_pages, strict=True):
            for name, place in part.anchors.items():
                anchors.setdefault(name, place._replace(page=first + place.page))
        return anchors


class _Job(NamedTuple):
    call: Callable[[], TypesetPart]
    future: Future[TypesetPart] | None  # in another process


class Typesetter:
    """Lays out documents in one house style. Other processes begin at once, and this one joins in when it is free."""

    def __init__(self, style: Mapping[str, bytes], seconds: float, kept: Cache | None = None) -> None:
        """With a house style, each part is set in another process, and may take `seconds`."""
        self.fonts, self._style, self._kept = house_fonts(style), style, kept
        self._seconds = seconds if style else None
        self._others = cores() if style else cores() - 1
        self._open = ExitStack()
        self._workers = self._open.enter_context(Workers(max(self._others, 1)))
        self._basis = _basis(self.fonts) if kept else b""
        self._waiting: dict[str, _Job] = {}
        self._done: dict[str, TypesetPart] = {}

    def __enter__(self) -> Self:
        self._open.enter_context(quick_turns())
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()
        if self._kept:
            self._kept.prune(_MOST_KEPT)

    def begin(self, html: str) -> Callable[[], Pages]:
        """Start on a document. The function returned finishes every document begun, and gives this one's pages."""
        marked, digest = with_placeholders(html)
        texts = [] if is_best_whole(html, self._style) else cut(marked)
        if len(texts) < 2:
            return partial(self._pages, self._start([html], is_part=False), "")
        return partial(self._pages, self._start(texts, is_part=True), digest)

    def _start(self, texts: list[str], *, is_part: bool) -> list[str]:
        """The keys of these texts. Those that are not to be had are begun, or await `_pages`."""
        start = b"%s%d" % (self._basis, is_part)
        keys = [hashlib.sha256(start + text.encode(errors="replace")).hexdigest() for text in texts]
        missing = {key: text for key, text in zip(keys, texts, strict=True) if not self._has(key)}
        is_much = len(missing) > 1 and sum(map(len, missing.values())) > _WORTH_A_PROCESS
        is_away = self._seconds or (self._others and is_much)
        for key in sorted(missing, key=lambda x: -len(missing[x])):  # so that no core ends on a long one
            call = partial(typeset, missing[key], self.fonts, is_part=is_part)
            future = self._workers.submit(call, seconds=self._seconds) if is_away else None
            self._waiting[key] = _Job(call, future)
        return keys

    def _has(self, key: str) -> bool:
        """Whether a part is done or begun, once the cache has been asked for it."""
        if self._kept and key not in self._done and (content := self._kept.get(key)):
            self._done[key] = unpacked(content)
        return key in self._done or key in self._waiting

    def _pages(self, keys: list[str], digest: str) -> Pages:
        """These parts, once all that wait are done. This process takes each that no other has begun."""
        jobs, self._waiting = self._waiting, {}
        away: dict[str, Future[TypesetPart]] = {}
        for key, (call, future) in counted("Laying out parts", jobs.items(), len(jobs)):
            if future is None or (not self._seconds and future.cancel()):
                self._keep(key, call())
            else:
                away[key] = future
            for other in [x for x in away if self._seconds or away[x].done()]:
                self._keep(other, away.pop(other).result())
        for key, future in away.items():
            self._keep(key, future.result())
        return Pages([self._done[key] for key in keys], digest)

    def _keep(self, key: str, part: TypesetPart) -> None:
        self._done[key] = part
        if self._kept:
            self._kept.put(key, packed(part))


def _basis(fonts: Mapping[str, bytes]) -> bytes:
    """A hash of all that draws a part, other than its HTML."""
    rules, files = faces(fonts)
    return hashlib.sha256(b"".join([_libraries(), rules.encode(), *files.values()])).digest()


@cache
def _libraries() -> bytes:
    return json.dumps([software(), *map(library_version, _UNDER_WEASYPRINT)]).encode()
