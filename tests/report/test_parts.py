"""A document in parts shows what WeasyPrint makes of it whole."""

import random
import re
from collections import Counter

import numpy as np
import pytest
from scipy import ndimage

import riskflow
from riskflow.report.html.document import render_html
from riskflow.report.options import ReportOptions
from riskflow.report.pdf import parts, renderer, shortcuts
from riskflow.report.pdf.figures import taken_figures
from riskflow.report.pdf.render import pdf_document_of
from riskflow.report.pdf.seen import SeenDocument
from riskflow.report.pdf.shared_fonts import SharedFonts
from riskflow.report.pdf.typesetting import typeset
from tests.benchmarks.site import site_tables
from tests.support.helpers import ROOT, assess, reported, small_study
from tests.support.sound_study import changed

DIGEST = "0123456789abcdef" * 4
HEAD = "<html><head></head><body>"


def both_ways(html):
    return SeenDocument(pdf_document_of(html, {}).saved()), SeenDocument(typeset(html, {}).pdf)


def unlike_pixels(page, other):
    """How many pixels of either page have a shade that the other lacks within two pixels."""
    a, b = (ndimage.uniform_filter(x.picture(2).mean(axis=2), 3) for x in (page, other))
    return sum(
        int(((x > ndimage.maximum_filter(y, 5) + 60) | (x < ndimage.minimum_filter(y, 5) - 60)).sum())
        for x, y in ((a, b), (b, a))
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["report.html", "srs.html"])
def test_each_page_has_the_same_words_and_looks_the_same(name, with_pango, monkeypatch):
    monkeypatch.setattr(parts, "_LONG_SECTION", 10**6)  # so that it is cut only where a page ends anyway
    html = render_html(assess(**site_tables(0.004)), DIGEST, name=name)
    assert len(parts.cut(html)) > 2
    for page, whole in zip(*both_ways(html), strict=True):
        words = [Counter(re.findall(r"\w+", x.text)) for x in (page, whole)]
        assert words[0] == words[1]
        assert f"digest {DIGEST[:16]}" in page.text
        assert "Contents" in words[0] or unlike_pixels(page, whole) < 40  # its dots differ


@pytest.mark.slow
def test_every_kind_of_drawing_looks_as_weasyprint_draws_it(with_pango):
    figures = {}
    for study in sorted(x for x in (ROOT / "studies").iterdir() if x.is_dir()):
        html = render_html(riskflow.assess(riskflow.load_study(study)), DIGEST, ReportOptions(is_full=True))
        assert taken_figures(html, SharedFonts())[0].count("<svg data-figure") == html.count("<svg")
        for figure in re.findall("<figure>.*?</figure>", html, re.DOTALL):
            figures.setdefault(re.search(r'aria-label="(\S*)', figure)[1], figure)
    assert len(figures) >= 7
    html = parts.head_of(html) + "".join(f"<section>{x}</section>" for x in figures.values())
    for name, page, whole in zip(figures, *both_ways(html), strict=True):
        assert np.ptp(page.picture(1)[60:-60]) > 100
        assert unlike_pixels(page, whole) < 40, name


@pytest.mark.parametrize(
    "inside", ['<ellipse rx="3"></ellipse>', '<rect opacity="0.5"></rect>', "<text>مرحبا</text>"]
)
def test_a_drawing_with_anything_else_is_left_to_weasyprint(inside):
    html = f'<svg viewBox="0 0 9 9" font-family="Report Sans"><rect x="1"></rect>{inside}</svg>'
    assert taken_figures(html, SharedFonts()) == (html, [])
    assert len(taken_figures(html.replace(inside, ""), SharedFonts())[1]) == 1


def test_a_long_table_keeps_every_row_and_a_new_row_alters_few_parts():
    rng = random.Random(1)
    rows = [f"<tr><td>H{n}</td><td>{'word ' * rng.randrange(20, 120)}</td></tr>" for n in range(8000)]

    def cut(rows):
        table = f"<table><thead><tr><th>ID</th></tr></thead>{''.join(rows)}</table>"
        return parts.cut(f"{HEAD}<section><h2>HAZOP</h2>{table}</section></body></html>")

    before = cut(rows)
    assert [x for text in before for x in re.findall("<tr><td>.*?</tr>", text)] == rows
    assert all(text.count("<thead>") == 1 and 40_000 < len(text) < 161_000 for text in before)
    altered = []
    for place in rng.sample(range(8000), 10):
        after = cut([*rows[:place], f"<tr><td>New</td><td>{'word ' * 400}</td></tr>", *rows[place:]])
        altered.append(len(set(after) - set(before)))
    assert (len(before) > 15, sum(altered) <= 15) == (True, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("css", "words"),
    [
        ('@page { @top-center { content: "Sheet " counter(page, lower-roman) } }', "Sheet iv"),
        ('@page :first { @top-center { content: "Front" } }', "Front"),
    ],
)
def test_a_house_style_that_depends_on_a_pages_place_still_applies(tmp_path, with_pango, css, words):
    (study := small_study(tmp_path / "s")).joinpath("templates").mkdir()
    (study / "templates/house.css").write_text(css)
    assert sum(words in page.text for page in SeenDocument(reported(study).read_bytes())) == 1


def test_a_house_style_of_colours_alone_is_laid_out_in_parts():
    html = render_html(assess(**changed()), DIGEST)
    assert not parts.is_best_whole(html, {"house.css": b"h2 { color: teal }", "logo.png": b"counter"})
    assert parts.is_best_whole(html.replace("<section", "<p>Draft</p><section", 1), {"head.html": b""})


@pytest.mark.slow
def test_a_footer_that_needs_shaping_and_text_like_a_placeholder_are_kept(with_pango):
    head = parts.head_of(render_html(assess(**changed()), DIGEST)).replace(
        'data-footer="', 'data-footer="שלום '
    )
    html = head + '<section>One</section><section class="contents"><p>Tag\u20610000</p></section>'
    first, second = SeenDocument(pdf_document_of(html, {}).saved())
    assert (DIGEST[:16] in first.text, "Page 1 of 2" in first.text, "0000" in second.text) == (True,) * 3


@pytest.mark.slow
@pytest.mark.parametrize("is_part", [False, True])
def test_the_shortcuts_through_weasyprint_change_no_byte(with_pango, monkeypatch, is_part):
    html = render_html(riskflow.assess(riskflow.load_study(ROOT / "studies/hipps")), DIGEST)
    styles = (
        "text-align: justify; hyphens: auto; width: 30mm",
        "text-decoration: underline; letter-spacing: 1px; padding: 2%",
        "font-variant: small-caps tabular-nums; font-style: italic; line-height: normal",
        "float: right; direction: rtl; border: 1px solid; color: teal; width: calc(20% + 1mm)",
    )
    odd = "".join(
        f'<p style="{x}">The high pressure trip is <b>independent</b> of 2 loops</p>' for x in styles
    )
    html = html.partition('<section id="working"')[0] + f"<section>{odd * 2}</section>"
    quick = typeset(html, {}, is_part=is_part)
    monkeypatch.setattr(shortcuts, "_VERSION", "none")
    monkeypatch.setattr(renderer, "_kept", renderer._kept.__wrapped__)
    assert typeset(html, {}, is_part=is_part) == quick
