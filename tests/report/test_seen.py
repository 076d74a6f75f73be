"""An honest word is seen as clear wherever it stands."""

import io
import math

import pikepdf
import pytest

from riskflow.report.pdf.seen import SeenDocument
from riskflow.report.pdf.typesetting import typeset


@pytest.mark.slow
def test_a_line_halfway_between_two_pixels_is_not_taken_for_a_covered_one(with_pango):
    style = "<style>@page { size: 40mm 297mm; margin: 9mm } p { font: 7.5pt 'Report Sans' }</style>"
    content = typeset(f"{style}<p>average</p>", {}).pdf
    page = SeenDocument(content).page(1)
    height = page.paper[3]
    scale = math.ceil(3 * height) / height
    depth = (height - page.words[0].baseline) * scale
    for step in range(-30, 31):
        with pikepdf.open(io.BytesIO(content)) as pdf:
            down = (1402.5 - depth) / scale + step * 1e-5
            pdf.pages[0].contents_add(f"1 0 0 1 0 {-down:.6f} cm\n".encode(), prepend=True)
            pdf.save(buffer := io.BytesIO())
        page = SeenDocument(buffer.getvalue()).page(1)
        assert page.look(page.words[0]).is_clear, step
