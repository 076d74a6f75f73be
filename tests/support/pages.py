"""Measures of a PDF's pages."""


def starts(pdf):
    """The page, from 0, on which each chapter and each of its parts begins."""
    items = [x for item in pdf.outline for x in (item if isinstance(item, list) else [item])]
    items = [x for item in items for x in (item if isinstance(item, list) else [item])]
    return {x.title: pdf.get_destination_page_number(x) for x in items if not isinstance(x, list)}


def depth(page):
    """How far down the text area the page's text reaches, from 0 to 1."""
    heights = []
    page.extract_text(
        visitor_text=lambda text, cm, tm, *_: text.strip() and heights.append(cm[5] + cm[3] * tm[5])
    )
    top, bottom = float(page.mediabox.top) - 59, 54
    return (top - min(y for y in heights if y > bottom - 2)) / (top - bottom)
