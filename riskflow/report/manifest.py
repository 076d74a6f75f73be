"""manifest.json: what a report was made from and with, and the hash of each of its parts."""

import hashlib
import json
import platform
import sys
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from riskflow.report.html.templating import TEMPLATES
from riskflow.report.options import ReportOptions
from riskflow.results import REPORT_FORMAT
from riskflow.results.study import Results
from riskflow.runtime import pango
from riskflow.version import __version__

MANIFEST, RESULTS = "manifest.json", "results.json"
_LIBRARIES = (
    "fonttools",
    "jinja2",
    "networkx",
    "numba",
    "numpy",
    "pikepdf",
    "pydyf",
    "pymoo",
    "scipy",
    "weasyprint",
)


def sha256(content: bytes) -> str:
    """The SHA-256 of the content, as 64 hex digits."""
    return hashlib.sha256(content).hexdigest()


@cache
def software() -> dict[str, str]:
    """The versions of riskflow, Python and the main libraries, with the build hash and the platform."""
    libraries = {name: library_version(name) for name in _LIBRARIES}
    system = {"python": platform.python_version(), "system": f"{sys.platform} {platform.machine()}"}
    return {"riskflow": __version__, "build": build(), **system, **libraries, **pango.versions()}


def library_version(library: str) -> str:
    """The version of a library that is installed, or "none"."""
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:  # pymoo, on Windows on ARM
        return "none"


@cache
def build() -> str:
    """A short hash of riskflow's code and templates, since two checkouts may bear one version number."""
    package = Path(__file__).resolve().parents[1]
    digest = hashlib.sha256()
    for folder, patterns in ((package, ["*.py"]), (TEMPLATES, ["*.html", "*.css", "*.svg"])):
        paths = {path.relative_to(folder).as_posix(): path for x in patterns for path in folder.rglob(x)}
        # quickstart.py is not installed, and the app takes no part in a report.
        for name in sorted(x for x in paths if x != "quickstart.py" and not x.startswith("app/")):
            digest.update(name.encode() + paths[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def render_manifest(
    results: Results, digest: str, options: ReportOptions, attached: bytes, pages: list[str]
) -> bytes:
    """The bytes of manifest.json. `attached` is the results.json beside it, and `pages` the page hashes."""
    about, search = results.study, results.optimization
    seeds = {sif.uncertainty.seed for sif in results.sifs if sif.uncertainty} | {
        net.seed for net in results.nets
    }
    content: dict[str, Any] = {
        "format": REPORT_FORMAT,
        "digest": digest,
        "software": software(),
        "methods": {
            "pfd": about.method,
            "hardware_route": about.hardware_route,
            "common_cause_model": about.common_cause_model,
            "mission_time": about.mission_time,
        },
        "seeds": {"study": next(iter(seeds - {None}), None), "solver": search and search.seed},
        "optimize": search and search.arguments,
        "edition": vars(options),
        "inputs": _hashes(results.files),
        "set_aside": dict(results.reading.set_aside),
        "templates": _hashes(results.style),
        "results": sha256(attached),
        "pages": pages,
    }
    return json.dumps(content, indent=1, ensure_ascii=False).encode(errors="replace")


def _hashes(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: sha256(content) for name, content in files.items()}
