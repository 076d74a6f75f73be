"""portfolio.html: every study and SIF on one page."""

import base64
import hashlib
import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from riskflow.report.superseded import replace_outputs
from riskflow.results.sifs import THIN_MARGIN, URGENCY
from riskflow.version import __version__

PORTFOLIO = "portfolio.html"


class SifLine(NamedTuple):
    """One SIF's row in the portfolio. `measure` names the PFD or PFH that is `required` and `achieved`."""

    id: str
    number: int  # in its report
    description: str | None
    verdict: str
    required_sil: int | None
    achieved_sil: int | None
    measure: str
    required: float | None
    achieved: float | None
    margin: float | None
    errors: int
    warnings: int
    waiver_note: str | None = None
    operated: str | None = None  # its verdict as operated, if the study has site records
    moved_by: str | None = None

    @property
    def urgency(self) -> int:
        """The place in URGENCY of the worse of its verdicts."""
        return min(URGENCY.index(x) for x in (self.verdict, self.operated) if x)


class PortfolioEntry(NamedTuple):
    """One study in the portfolio: its state, counts of open findings, output files and SIFs."""

    name: str
    state: str  # done, error, waiting or removed. Only a study that is done shows its figures
    title: str | None = None
    revision: str | None = None
    date: str | None = None
    errors: int = 0
    warnings: int = 0
    note: str | None = None
    files: tuple[str, ...] = ()
    sifs: tuple[SifLine, ...] = ()


def write_portfolio(entries: Iterable[tuple[PortfolioEntry, Path]], folder: Path) -> None:
    """Write portfolio.html in a folder. Each entry comes with the folder of its outputs."""
    replace_outputs(folder, {PORTFOLIO: render_portfolio(entries, folder)})


def render_portfolio(entries: Iterable[tuple[PortfolioEntry, Path]], folder: Path) -> bytes:
    """portfolio.html, to be saved in `folder`, with the most urgent studies and SIFs first.

    Each entry comes with the folder of its outputs.
    """
    from riskflow.report.html.templating import TEMPLATES, render

    studies = [(entry, _link(own, folder), Counter(x.verdict for x in entry.sifs)) for entry, own in entries]
    studies.sort(
        key=lambda x: (
            x[0].state == "done",
            *(-sum(sif.urgency == n for sif in x[0].sifs) for n in (0, 1)),
            x[0].name.casefold(),
        )
    )
    sifs = [(entry, link, sif) for entry, link, _ in studies for sif in entry.sifs]
    sifs.sort(key=lambda x: (x[2].urgency, x[2].margin or 0.0))
    script = (TEMPLATES / "portfolio.js").read_text(encoding="utf-8")
    context = {
        "studies": studies,
        "sifs": sifs,
        "verdicts": Counter(x[2].verdict for x in sifs),
        "operated": Counter(x[2].operated for x in sifs if x[2].operated),
        "order": URGENCY,
        "thin_margin": THIN_MARGIN,
    }
    page = render("portfolio.html", context | {"version": __version__, "study": None, "digest": None})
    allowed = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()  # this script, and no other
    page = page.replace("default-src 'none';", f"default-src 'none'; script-src 'sha256-{allowed}';", 1)
    return page.replace("</body>", f"<script>{script}</script>\n</body>").encode(errors="replace")


def _link(target: Path, folder: Path) -> str:
    try:
        return quote(Path(os.path.relpath(target, folder)).as_posix(), errors="surrogateescape")
    except ValueError:  # on another drive
        return target.resolve().as_uri()
