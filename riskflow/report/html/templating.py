"""Rendering of the Jinja templates, which a house style may override.

A house style's templates run in a sandbox, in a process with a time limit.
"""

import base64
import io
import sys
from collections.abc import Callable, Mapping
from functools import cache
from hashlib import sha256
from itertools import chain
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket
from jinja2.sandbox import ImmutableSandboxedEnvironment

from riskflow import notation
from riskflow.errors import StudyError, study_error
from riskflow.report.figures import blocks, bowtie, charts, designs, event_trees, history, nets, trees, zones
from riskflow.report.html.sif_page import route_name
from riskflow.runtime.cache import Cache
from riskflow.runtime.workers import WorkerError, Workers
from riskflow.sheets.house_style import FOLDER, LOGOS

_PACKAGE = Path(__file__).resolve().parents[2]
# Inside the package once installed, and beside it in a checkout.
TEMPLATES = next(
    folder for folder in (_PACKAGE / "templates", _PACKAGE.parent / "templates") if folder.is_dir()
)
SECONDS = 60.0  # for a house style's templates, and for each part of its PDF
_MOST_KEPT = 2**24  # bytes of compiled templates
_MEMORY = 2**31  # more, that they may take
_FILTERS: dict[str, Callable[..., Any]] = {
    **{name: getattr(notation, name) for name in ("sci", "plain", "percent", "span", "listing", "duration")},
    "scientific": notation.scientific,
    "spare": notation.spare,
    "allowance": notation.allowance,
    "ratio": notation.ratio,
    "route": route_name,
    "chain": chain.from_iterable,
    "metres": notation.metres,
    "money": notation.money,
    "sil": notation.sil_name,
    "counted": notation.count,
    "cell": lambda source: source.rpartition("!")[2],
    "sheet": lambda source: source.rpartition("!")[0],
}
_FIGURES: tuple[Callable[..., Any], ...] = (
    *(
        blocks.block_diagram,
        bowtie.bow_tie,
        charts.sawtooth,
        charts.sil_scale,
        charts.tornado,
        history.pfd_history,
        designs.cost_bars,
    ),
    *(designs.pareto_plots, event_trees.event_tree, nets.petri_net, trees.tree_figures, zones.zone_maps),
)
# A browser then runs and fetches nothing, whatever a template says.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; form-action 'none'"
_DOCTYPE = (
    '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
    f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
)


# What the compiled code depends on besides its source, which Jinja checks itself.
_SETUP = sha256(Path(__file__).read_bytes() + Path(jinja2.compiler.__file__).read_bytes()).hexdigest()[:16]


def overrides(style: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of a house style that are templates (HTML, CSS and SVG), by name. Logos are left out."""
    return {
        name: text
        for name, text in style.items()
        if name.endswith((".html", ".css", ".svg")) and name not in LOGOS
    }


def render(
    name: str,
    context: dict[str, Any],
    style: Mapping[str, bytes] | None = None,
    seconds: float = SECONDS,
    *,
    uses_cache: bool = False,
) -> str:
    """The HTML page that the named template gives. `seconds` limits a house style's templates.

    The template begins inside `<head>`, after the doctype and security policy that are added here.
    """
    context = {**context, "logo": _logo(style or {})}
    own = overrides(style or {})
    # Outside the templates, since a house style of format 1 may replace every style sheet that they name.
    start = f"{_DOCTYPE}<style>{environment().get_template('parts.css').render()}</style>\n"
    if not own:
        return start + environment(uses_cache).get_template(name).render(context)
    with Workers(1) as workers:
        try:
            return start + workers.submit(_sandboxed, name, context, own, seconds=seconds).result()
        except WorkerError as error:
            raise study_error(
                FOLDER, f"the templates did not finish. {error}", "Look for an endless loop."
            ) from None


@cache
def environment(uses_cache: bool = False) -> jinja2.Environment:
    """The shared Jinja environment for riskflow's own templates, with its filters and figures."""
    made = _environment(jinja2.Environment)
    made.bytecode_cache = _CompiledTemplates() if uses_cache else None
    return made


class _CompiledTemplates(jinja2.BytecodeCache):
    """Keeps the compiled templates for later runs, since compiling them takes half a second."""

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(Cache("templates").get(self._key(bucket)) or b"")

    def dump_bytecode(self, bucket: Bucket) -> None:
        kept = Cache("templates")
        kept.put(self._key(bucket), bucket.bytecode_to_string())
        kept.prune(_MOST_KEPT)

    def _key(self, bucket: Bucket) -> str:
        return f"{bucket.key}-{_SETUP}"


def _environment(kind: type[jinja2.Environment], *own: jinja2.BaseLoader) -> jinja2.Environment:
    standard = jinja2.FileSystemLoader(TEMPLATES)
    made = kind(
        loader=jinja2.ChoiceLoader([*own, standard, jinja2.PrefixLoader({"riskflow": standard})]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: "" if value is None else value,
        auto_reload=False,
    )
    made.filters.update(_FILTERS)
    made.globals.update({figure.__name__: figure for figure in _FIGURES}, YEAR=notation.YEAR)
    for name in ("safe", "random", "lipsum"):  # users' text stays text, and a report is the same each time
        (made.globals if name == "lipsum" else made.filters).pop(name)
    return made


def _sandboxed(name: str, context: dict[str, Any], own: Mapping[str, bytes]) -> str:
    _limit_memory()
    texts = {}
    for path, content in own.items():
        try:
            texts[path] = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            raise study_error(
                f"{FOLDER}/{path}", "it is not UTF-8 text.", "Save it with that encoding."
            ) from None
    named = jinja2.FunctionLoader(
        lambda path: (texts[path], f"{FOLDER}/{path}", None) if path in texts else None
    )
    sandbox = _environment(ImmutableSandboxedEnvironment, named)
    try:
        return sandbox.get_template(name).render(context)
    except Exception as error:  # a template can raise anything
        raise _fault(error) from None


def _fault(error: Exception) -> StudyError:
    place, step = FOLDER, error.__traceback__
    while step:
        if (file := step.tb_frame.f_code.co_filename).startswith(f"{FOLDER}/"):
            place = f"{file}:{step.tb_lineno}"
        step = step.tb_next
    if isinstance(error, jinja2.TemplateNotFound):
        return study_error(place, f'there is no template "{error.name}".', "Check its name.")
    message = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
    return study_error(
        place, f"the template fails: {message}.", "Correct it, or delete it to use riskflow's own."
    )


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft < 0:
            resource.setrlimit(resource.RLIMIT_AS, (used + _MEMORY, hard))


def _logo(style: Mapping[str, bytes]) -> str | None:
    """The house style's logo as an image's data URL, in which an SVG can run no script. None if absent."""
    if (name := next((name for name in LOGOS if name in style), None)) is None:
        return None
    content = style[name]
    if b"<svg" in content[:2000]:
        return f"data:image/svg+xml;base64,{base64.b64encode(content).decode()}"
    from PIL import Image, ImageFile

    was_lenient, ImageFile.LOAD_TRUNCATED_IMAGES = (
        ImageFile.LOAD_TRUNCATED_IMAGES,
        False,
    )  # WeasyPrint sets it
    try:
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as picture:
            picture.load()
    except Exception:  # damage surfaces as whatever the decoder raises
        raise study_error(
            name, "this is not a picture that riskflow can print.", "Save it as PNG, JPEG or SVG."
        ) from None
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = was_lenient
    if picture.mode == "CMYK":
        raise study_error(
            name, "its colours are CMYK, which the archival PDF cannot hold.", "Save it as RGB, or as PNG."
        )
    return f"data:image/{str(picture.format).lower()};base64,{base64.b64encode(content).decode()}"
