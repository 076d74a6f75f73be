"""House styles that began as copies of the templates of format 1 must still apply."""

import re
from dataclasses import replace

import pytest

import riskflow
from riskflow.report.html.document import render_html
from tests.support.helpers import HIPPS, ROOT, assess

FOLDER = ROOT / "tests" / "fixtures" / "house-style-1"
STYLE = {x.relative_to(FOLDER).as_posix(): x.read_bytes() for x in sorted(FOLDER.rglob("*.*"))}
NEED_OTHER_STUDIES = ("sections/fmea.html", "sections/measures.html", "sections/optimization.html")
pytestmark = pytest.mark.slow


def marked(name):
    mark = f"HOUSE-{name}".encode()
    if name == "macros.html":
        return STYLE[name].replace(b"<figure>", b"<figure>" + mark)
    return STYLE[name] + (b"/* %s */" % mark if name.endswith(".css") else mark)


@pytest.mark.parametrize("name", [x for x in STYLE if x not in NEED_OTHER_STUDIES])
def test_each_one_applies_beside_the_new_ones(skikda, name):
    document = "srs.html" if name == "srs.html" else "report.html"
    page = render_html(replace(skikda, style={name: marked(name)}), "0", name=document)
    assert f"HOUSE-{name}" in page
    assert ">FAIL<" in page
    assert set(re.findall('href="#([^"]*)"', page)) <= set(re.findall(' id="([^"]*)"', page))
    if document == "report.html":  # a checker still has the working
        assert "λT = 1.5537E-06 × 8760" in page


def test_all_of_them_apply_together():
    style = {name: marked(name) for name in STYLE}
    supply = riskflow.optimize(riskflow.load_study(ROOT / "studies" / "fuel-supply"))
    fmea = assess(fmea="Component ¦ Failure mode ¦ Effect\nPump ¦ Stops ¦ No flow")
    hipps = riskflow.assess(riskflow.load_study(HIPPS))
    pages = "".join(render_html(replace(x, style=style), "0") for x in (supply, fmea, hipps))
    assert all(f"HOUSE-{name}" in pages for name in NEED_OTHER_STUDIES)
    assert "2.4215e-4" in pages  # the filter `sci` prints as it did


def test_the_contents_follow_a_report_that_has_its_own_order(skikda):
    own = b"""{% import "macros.html" as m %}{% set kind, version = "Own", 1 %}{% include "head.html" %}
    {% include "sections/contents.html" %}{% include "sections/devices.html" %}
    <section id="own"><h2 class="numbered">Ours</h2></section>{% include "sections/methods.html" %}"""
    page = render_html(replace(skikda, style={"report.html": own}), "0")
    listed = re.findall(r'<li><a href="#[\w-]+"><span class="no">(.*?)</span> (.*?)</a>', page)
    assert listed[:4] == [
        ("Appendix A", "Device data"),
        ("1", "Ours"),
        ("2", "Method and assumptions"),
        ("2.1", "Method"),
    ]
