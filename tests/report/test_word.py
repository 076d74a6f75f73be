"""report.docx: the report's words in Word's own structures, on a client's template or none."""

import base64
import io
import re
import shutil
import signal
import subprocess
import time
import zipfile
from html.parser import HTMLParser
from unittest import mock

import docx
import pypdf
import pytest
from docx.oxml.ns import qn
from lxml import etree
from PIL import Image

import riskflow
from riskflow.cli import main
from riskflow.errors import ReportWarning
from riskflow.report.html.document import render_html
from riskflow.report.word.raster import png_of
from riskflow.report.word.render import render_docx
from riskflow.report.word.template import open_template, unzipped, zipped
from riskflow.runtime import pango
from tests.support.helpers import HIPPS, SKIKDA, missing, write
from tests.support.word_templates import client_document, picture, save_template

DIGEST = "0123456789abcdef" * 4
NOTICE = "Editable copy. The record is report.pdf, with digest 0123456789abcdef."
SMALL = {"gates": "Gate ¦ Type ¦ Inputs\nTOP ¦ or ¦ A, B", "events": "Event ¦ Probability\nA ¦ 0.1\nB ¦ 0.2"}
TURNING = '<section><h2>One</h2></section><section class="wide"><h2>Two</h2></section>'
# The schema's order, for the properties that the report uses.
ORDERS = {
    "pPr": "pStyle keepNext keepLines pageBreakBefore numPr pBdr shd spacing ind jc outlineLvl rPr sectPr",
    "rPr": "rStyle rFonts b bCs i color sz szCs shd vertAlign lang",
    "tblPr": "tblStyle tblW tblBorders tblLayout tblCellMar tblLook",
    "tcPr": "tcW gridSpan vMerge tcBorders shd tcMar vAlign",
    "sectPr": "headerReference footerReference type pgSz pgMar titlePg",
    "style": "name basedOn next qFormat pPr rPr tblPr",
    "numbering": "abstractNum num",
}


@pytest.fixture
def convert(skikda):
    def convert(body, template=None):
        html = f'<html><body data-title="Unit 10" data-footer="Revision 2">{body}</body></html>'
        return opened(render_docx(html, skikda, DIGEST, open_template([template] if template else [])))

    return convert


@pytest.fixture(scope="module")
def whole(skikda):
    html = render_html(skikda, DIGEST)
    return html, render_docx(html, skikda, DIGEST, open_template([]))


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(SKIKDA, tmp_path / "study", ignore=shutil.ignore_patterns("out"))


@pytest.fixture
def without_pango(monkeypatch):
    monkeypatch.setattr(pango, "load_weasyprint", lambda: None)


def opened(content):
    return docx.Document(io.BytesIO(content))


def words_of(element):
    paragraphs = (x.iter(qn("w:t"), qn("w:br")) for x in element.iter(qn("w:p")))
    return " ".join("".join(x.text or " " for x in texts) for texts in paragraphs).split()


def styled(document):
    return [(x.style.name, x.text) for x in document.paragraphs if x.text][1:]


def run(*arguments):
    """The exit status of a command, run in this process."""
    on_terminate = signal.getsignal(signal.SIGTERM)  # which watch changes
    with mock.patch("sys.argv", ["riskflow", *map(str, arguments)]), pytest.raises(SystemExit) as stopped:
        main()
    signal.signal(signal.SIGTERM, on_terminate)
    return stopped.value.code


class Shown(HTMLParser):
    """The text of a page outside its drawings, by another parser than the converter's."""

    def __init__(self, html):
        super().__init__()
        self.text, self.drawings, self._is_hidden = "", [], False
        self.feed(html[html.index("<body") :])

    def handle_starttag(self, tag, attributes):
        if tag == "svg":
            self._is_hidden = True
            self.drawings.append(dict(attributes)["aria-label"])

    def handle_endtag(self, tag):
        self._is_hidden &= tag != "svg"

    def handle_data(self, data):
        self.text += "" if self._is_hidden else data


def test_it_has_all_the_text_of_the_report_in_order_and_no_other(whole):
    html, content = whole
    body = opened(content).element.body
    body.remove(body[0])  # the notice
    words, expected = [x for x in words_of(body) if x != "■"], Shown(html).text.split()
    assert len(expected) > 2000
    assert "".join(words) == "".join(expected)

    def ends(items):
        total = 0
        return {total := total + len(x) for x in items}

    assert ends(expected) <= ends(words)  # so no two words have run together


def test_every_drawing_is_there_as_svg_and_png_with_its_label(whole):
    html, content = whole
    document = opened(content)
    assert document.element.xpath("//wp:docPr/@descr") == Shown(html).drawings != []
    for blip in document.element.xpath("//a:blip"):
        png, svg = (document.part.related_parts[x.get(qn("r:embed"))].blob for x in (blip, blip[0][0][0]))
        _, _, width, height = map(float, etree.fromstring(svg).get("viewBox").split())
        image = Image.open(io.BytesIO(png))
        assert image.height == pytest.approx(image.width * height / width, abs=2)
        assert image.convert("L").getextrema()[0] < 100


def test_it_keeps_to_the_schema(whole):
    parts = {name: etree.fromstring(x) for name, x in unzipped(whole[1]).items() if name.endswith(".xml")}
    for root in parts.values():
        for tag, order in ORDERS.items():
            for element in root.iter(qn(f"w:{tag}")):
                names = [etree.QName(x).localname for x in element]
                places = [order.split().index(x.replace("footerRef", "headerRef")) for x in names]
                assert places == sorted(places), names
    body = opened(whole[1]).element
    styles = {x.get(qn("w:styleId")) for x in parts["word/styles.xml"]}
    assert set(body.xpath("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val")) <= styles
    assert all(cell[-1].tag == qn("w:p") for cell in body.xpath("//w:tc"))
    for table in body.xpath("//w:tbl"):
        assert {sum(x.grid_span for x in row.tc_lst) for row in table.tr_lst} == {len(table.tblGrid)}
    for path in ("//wp:docPr/@id", "//w:bookmarkStart/@w:id", "//w:bookmarkStart/@w:name"):
        assert len(body.xpath(path)) == len(set(body.xpath(path)))
    assert set() < set(body.xpath("//w:hyperlink/@w:anchor")) <= set(body.xpath("//w:bookmarkStart/@w:name"))


def test_it_is_the_same_bytes_at_any_time(whole, skikda, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 2e9)
    assert render_docx(whole[0], skikda, DIGEST, open_template([])) == whole[1]
    assert {x.date_time[0] for x in zipfile.ZipFile(io.BytesIO(whole[1])).infolist()} == {1980}
    assert opened(whole[1]).core_properties.modified.date().isoformat() == str(skikda.study.day)


def test_it_says_that_the_pdf_is_the_record(convert):
    document = convert("<p>Text</p>")
    assert re.match(
        f"This is an editable copy. The record is report.pdf.*{DIGEST}", document.paragraphs[0].text
    )
    section = document.sections[0]
    assert section.header.paragraphs[0].text == "Unit 10"
    for footer in (section.footer, section.first_page_footer):
        assert [x.text for x in footer.paragraphs] == ["Revision 2 · Page 1 of 1", NOTICE]
        assert [x.text.strip() for x in footer._element.iter(qn("w:instrText"))] == ["PAGE", "NUMPAGES"]


def test_styles_lists_and_elements_that_are_not_known(convert):
    document = convert(
        "<h1>T</h1><h2>1 A</h2><h3>1.1 B</h3><h4>C</h4><p class='note'>N</p>loose <odd>odd <b>one</b></odd>"
        "<ul><li>x<ul><li>y</li></ul></li></ul><ol><li>first</li></ol><ol><li>again</li></ol>"
        "<p>PFD<sub>avg</sub>\n  &lt;w:p&gt; &amp; a\x0bb&#1;c<!-- no --></p><p class='lines'>up\ndown</p>"
    )
    assert styled(document) == [
        *[("Title", "T"), ("Heading 1", "1 A"), ("Heading 2", "1.1 B"), ("Heading 3", "C")],
        *[("Report Note", "N"), ("Body Text", "loose odd one"), ("List Bullet", "x"), ("List Bullet", "y")],
        *[("List Number", "first"), ("List Number", "again")],
        *[("Body Text", "PFDavg <w:p> & a b c"), ("Body Text", "up\ndown")],
    ]
    assert document.element.xpath("//w:ilvl/@w:val") == ["0", "1", "0", "0"]
    assert len(set(document.element.xpath("//w:numId/@w:val"))) == 3
    assert [x.text for x in document.paragraphs[-2].runs if x.font.subscript] == ["avg"]


def test_sections_start_pages_and_wide_ones_are_landscape(convert):
    document = convert(
        f'{TURNING}<section class="runs-on"><h2>Three</h2></section><section class="runs-on"><h2>Four</h2></section>'
        "<section><h2>Five</h2></section>"
    )
    assert [(round(x.page_width.mm), round(x.page_height.mm)) for x in document.sections] == [
        (210, 297), (297, 210), (210, 297),
    ]  # fmt: skip
    assert [x.text for x in document.paragraphs if x.paragraph_format.page_break_before] == ["Five"]


def test_the_contents_are_a_field_of_links_without_page_numbers(convert):
    document = convert(
        '<section class="contents"><h2>Contents</h2><ol><li><a href="#a">Scope</a><ol><li><a href="#a-b">Data</a>'
        '</li></ol></li></ol></section><section id="a"><h2>Scope</h2><h3 id="a-b">Data</h3></section>'
    )
    assert styled(document)[:3] == [("TOC Heading", "Contents"), ("toc 1", "Scope"), ("toc 2", "Data")]
    assert document.element.xpath("//w:fldChar/@w:fldCharType") == ["begin", "separate", "end"]
    assert document.element.xpath("//w:instrText")[0].text.startswith(" TOC ")
    for link in document.element.xpath("//w:hyperlink"):
        (target,) = document.element.xpath(f"//w:p[w:bookmarkStart/@w:name='{link.anchor}']")
        assert target.text == link.text and target.style.startswith("Heading")


def test_a_table_keeps_its_widths_spans_and_colours(convert):
    (table,) = convert(
        '<table><thead><tr><th style="width: 50%">A</th><th>B</th><th>C</th></tr></thead>'
        '<tr><td rowspan="2">a</td><td colspan="2" style="background: #f00; color: #fff">b</td></tr>'
        '<tr><td class="number">1</td><td><table><tr><td>inner</td></tr></table></td></tr>'
        "<tr><td>short</td></tr></table>"
    ).tables
    assert [[x.text.strip() for x in row.cells] for row in table.rows] == [
        ["A", "B", "C"], ["a", "b", "b"], ["a", "1", ""], ["short", "", ""],
    ]  # fmt: skip
    assert [x.width.mm for x in table.columns] == pytest.approx([87.5, 43.75, 43.75], abs=0.1)
    assert [bool(x._tr.xpath("w:trPr/w:tblHeader")) for x in table.rows] == [True, False, False, False]
    assert all(x._tr.xpath("w:trPr/w:cantSplit") for x in table.rows)
    assert table.cell(1, 1)._tc.xpath(".//w:shd/@w:fill | .//w:color/@w:val") == ["FF0000", "FFFFFF"]
    assert table.cell(2, 1)._tc.xpath(".//w:jc/@w:val") == ["right"]
    assert table.cell(2, 2).tables[0].cell(0, 0).text == "inner"


def test_the_png_of_a_drawing():
    svg = etree.fromstring(
        '<svg viewBox="0 0 100 100"><rect width="20" height="20" fill="red"/>'
        '<g transform="translate(40)"><circle cx="10" cy="10" r="10" style="fill: blue"/></g>'
        '<path d="M70 20a10 10 0 0 1 20 0z" fill="lime"/>'
        '<path d="M0 40H100" stroke="black" stroke-width="4" stroke-dasharray="10 10"/>'
        '<text x="50" y="90" font-size="20" text-anchor="end">SIL</text></svg>'
    )
    image = Image.open(io.BytesIO(png_of(svg, 100)))
    white, points = (255, 255, 255), [(10, 10), (50, 10), (41, 1), (80, 15), (80, 25), (5, 40), (15, 40)]
    assert [*map(image.getpixel, points)] == [
        (255, 0, 0),
        (0, 0, 255),
        white,
        (0, 255, 0),
        white,
        (0, 0, 0),
        white,
    ]
    assert (
        image.crop((0, 70, 50, 95)).getextrema()[0][0] < 50 < image.crop((52, 70, 100, 95)).getextrema()[0][0]
    )


@pytest.mark.parametrize(
    "content",
    [
        picture("PNG", (2400, 600)),
        picture("JPEG", (2400, 600)),
        b'<svg xmlns="http://www.w3.org/2000/svg" width="40mm" height="10mm"><script>x()</script></svg>',
    ],
    ids=["png", "jpeg", "svg"],
)
def test_a_logo(convert, content):
    document = convert(
        f'<img class="logo" alt="Logo" src="data:image/x;base64,{base64.b64encode(content).decode()}">'
    )
    (shape,) = document.inline_shapes
    assert (round(shape.width.mm), round(shape.height.mm)) == (60, 15)
    assert not any(b"<script" in x.blob for x in document.part.related_parts.values())


def test_a_picture_that_cannot_be_read_gives_a_warning(convert):
    with pytest.warns(ReportWarning, match='lacks the picture "Logo"'):
        assert styled(convert('<img alt="Logo" src="data:image/svg+xml,%3Csvg">')) == [("Body Text", "Logo")]


@pytest.mark.slow
def test_time_grows_in_line_with_size(convert):
    def seconds(rows):
        row, start = "<tr>" + "<td>PT-101</td>" * 6 + "</tr>", time.process_time()
        convert(f"<table>{row * rows}</table>" + f"<section><table>{row}</table></section>" * (rows // 5))
        return time.process_time() - start

    assert seconds(4000) < 20 * seconds(500)


@pytest.mark.parametrize("name", ["client.docx", "client.dotx"])
def test_a_clients_template(convert, tmp_path, name):
    document = convert(f"{TURNING}<section><h4>Three</h4></section>", save_template(tmp_path / name))
    texts = [x.text[:16] for x in document.paragraphs if x.text]
    assert texts == ["Acme cover sheet", "This is an edita", "One", "Two", "Three", "Client's closing"]
    _, notice, one, _, three, _ = (x for x in document.paragraphs if x.text)
    assert notice.paragraph_format.page_break_before
    assert (one.style.style_id, str(one.style.font.color.rgb)) == ("berschrift1", "C05000")
    assert one._p.xpath(".//w:numId/@w:val") == ["0"]  # or Word would number it a second time
    assert (three.style.name, three.style.base_style.style_id) == ("Heading 3", "Standard")
    assert [round(x.page_width.inches, 1) for x in document.sections] == [8.5, 11, 8.5]
    assert [x.different_first_page_header_footer for x in document.sections] == [True, False, False]
    assert document.sections[0].first_page_footer.paragraphs[-1].text == NOTICE
    for section in document.sections:
        assert round(section.left_margin.mm) == 24 and section.header._element.xpath("//a:blip")
        assert [x.text for x in section.footer.paragraphs] == [
            "Acme Refining, confidential",
            "Page 1 of 1",
            NOTICE,
        ]


def test_the_report_follows_a_template_without_a_marker(convert, tmp_path):
    template = client_document(marker=None, after=None)
    template.add_page_break()
    template.add_paragraph()
    document = convert(TURNING, save_template(tmp_path / "a.docx", template))
    assert [x.text[:4] for x in document.paragraphs] == ["Acme", "", "This", "One", "", "Two"]
    assert not document.paragraphs[2].paragraph_format.page_break_before  # which would leave a blank page
    assert [x.page_width > x.page_height for x in document.sections] == [False, True]


def test_a_templates_sections_around_the_report_keep_their_pages(convert, tmp_path):
    template = client_document(marker=None, after=None)
    template.add_section().left_margin = docx.shared.Mm(30)
    template.add_paragraph("{{ Report }}")
    back = template.add_section()
    back.left_margin, back.footer.is_linked_to_previous = docx.shared.Mm(40), False
    back.footer.paragraphs[0].text = "Back"
    document = convert(TURNING + "<p>End</p>", save_template(tmp_path / "a.docx", template))
    assert [round(x.left_margin.mm) for x in document.sections] == [24, 30, 30, 30, 40]
    assert all([x.text for x in each.footer.paragraphs].count(NOTICE) == 1 for each in document.sections)
    assert document.sections[-1].footer.paragraphs[0].text == "Back"


def test_a_template_with_fractions_of_a_twip(convert, tmp_path):
    template = client_document()
    template.sections[0]._sectPr.pgMar.set(qn("w:left"), "1133.8582677165355")
    assert (
        convert(TURNING, save_template(tmp_path / "a.docx", template)).sections[0].left_margin.twips == 1134
    )


def with_macros(folder):
    path = save_template(folder / "a.docx")
    path.write_bytes(zipped(unzipped(path.read_bytes()) | {"word/vbaProject.bin": b"x"}))


BAD_TEMPLATES = {
    "is damaged": lambda x: (x / "a.docx").write_bytes(save_template(x / "a.docx").read_bytes()[:5000]),
    "or is not one": lambda x: shutil.copy(next(SKIKDA.glob("*.xlsx")), x / "a.docx"),
    "can hold macros": lambda x: save_template(x / "a.docm"),
    "hold macros": with_macros,
    "has a password": lambda x: (x / "a.docx").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600)),
    "2 Word templates: a.docx and b.dotx": lambda x: [save_template(x / y) for y in ("a.docx", "b.dotx")],
    "one place for the report": lambda x: save_template(x / "a.docx", client_document(after="{{report}}")),
    "alone in its paragraph": lambda x: save_template(
        x / "a.docx", client_document(marker=["See {{report}}"])
    ),
}


@pytest.mark.parametrize("message", BAD_TEMPLATES)
def test_a_bad_template_stops_only_a_word_copy_and_nothing_is_written(study, message):
    (study / "templates").mkdir()
    BAD_TEMPLATES[message](study / "templates")
    results = riskflow.assess(riskflow.load_study(study))
    with pytest.raises(riskflow.StudyError, match=message) as raised:
        riskflow.write_report(results, study / "out", docx=True)
    assert len(raised.value.problems) == 1 and not (study / "out").exists()


def test_an_earlier_copy_is_no_template(whole, tmp_path):
    (tmp_path / "report.docx").write_bytes(whole[1])
    with pytest.raises(riskflow.StudyError, match="a report that riskflow wrote"):
        open_template([tmp_path / "report.docx"])


def test_usage_errors(skikda, tmp_path, capsys):
    for flags, message in (
        (["--docx", "--no-report"], "--docx: it writes a copy of the report."),
        (["--docx-template", "a.docx", "--no-report"], "--docx-template: it writes a copy"),
        (["--docx-template", tmp_path / "a.docx"], "there is no such Word template."),
        ([HIPPS, "--docx-template", tmp_path / "a.docx"], "there is no such Word template."),
    ):
        assert run("run", SKIKDA, *flags, "--out", tmp_path) == 2
        assert capsys.readouterr().err.count(message) == 1
    with pytest.raises(ValueError, match="needs report=True"):
        riskflow.write_report(skikda, tmp_path, report=False, docx=True)
    assert not any(tmp_path.iterdir())


@pytest.mark.slow
def test_which_template_is_used_and_that_pango_is_not_needed(study, tmp_path, without_pango):
    def last_words(*flags):
        assert run("run", study, "--templates", tmp_path / "house", *flags) == 3
        return docx.Document(study / "out" / "report.docx").paragraphs[-1].text

    save_template(tmp_path / "house" / "a.dotx", client_document(after="house"))
    (tmp_path / "house" / "~$a.dotx").write_bytes(b"lock")
    assert last_words("--docx") == "house"
    save_template(study / "templates" / "B.DOCX", client_document(after="own"))
    assert last_words("--docx") == "own"
    named = save_template(tmp_path / "c.docx", client_document(after="named"))
    assert last_words("--docx-template", named) == "named"
    assert run("apply", study, "--out", tmp_path / "copy") == 0
    assert (tmp_path / "copy" / "templates" / "B.DOCX").exists()


@pytest.mark.slow
def test_someone_elses_report_docx_is_kept(tmp_path, without_pango, capsys):
    content = save_template(tmp_path / "report.docx").read_bytes()
    assert run("run", SKIKDA, "--docx", "--out", tmp_path) == 3
    assert (tmp_path / "superseded" / "report.docx").read_bytes() == content
    assert "It has kept them in" in capsys.readouterr().err


@pytest.mark.slow
def test_the_pdf_is_the_same_and_an_earlier_copy_is_stale(tmp_path, with_pango, capsys):
    study = write(tmp_path / "study", **SMALL)
    out, template = study / "out", save_template(study / "templates" / "client.docx")
    assert run("run", study, "--docx") == 0
    pdf = (out / "report.pdf").read_bytes()
    template.unlink()
    shutil.copy(out / "report.docx", study)
    assert run("run", study) == 0
    assert (out / "report.pdf").read_bytes() == pdf
    assert "perhaps out of date: report.docx" in capsys.readouterr().err


@pytest.mark.slow
def test_several_studies_and_a_watched_folder(tmp_path, with_pango):
    study, other = (write(tmp_path / name, **SMALL) for name in ("study", "other"))
    assert run("run", study, other, "--docx", "--out", tmp_path / "both") == 0
    assert len(list(tmp_path.glob("both/*/report.docx"))) == 2
    (tmp_path / "inbox").mkdir()
    study.rename(tmp_path / "inbox" / "study")
    watch, copy = (
        ("watch", tmp_path / "inbox", "--once", "--settle", "0.1"),
        tmp_path / "inbox/out/study/report.docx",
    )
    for words in ("first", "second"):
        assert (
            run(*watch, "--docx-template", save_template(tmp_path / "a.docx", client_document(after=words)))
            == 0
        )
        assert docx.Document(copy).paragraphs[-1].text == words
    assert run(*watch) == 0
    assert not copy.exists() and (copy.parent / "superseded" / copy.name).exists()


@pytest.mark.slow
@pytest.mark.parametrize("has_template", [False, True])
def test_libreoffice_shows_the_notice_and_number_on_every_page(whole, skikda, tmp_path, has_template):
    if not (office := shutil.which("soffice")):
        missing("LibreOffice is not installed")
    template = open_template([save_template(tmp_path / "a.dotx")] if has_template else [])
    turn = '<section class="contents"><ol><li>Entry</li></ol></section><section class="wide">Wide</section>'
    html = whole[0].replace("</section>", f"</section>{turn}", 1)
    (tmp_path / "report.docx").write_bytes(render_docx(html, skikda, DIGEST, template))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "pdf", "report.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    pages = [" ".join(x.extract_text().split()) for x in pypdf.PdfReader(tmp_path / "report.pdf").pages]
    assert len(pages) > 10
    for number, text in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in text and NOTICE in text
