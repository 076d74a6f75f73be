"""A fill's colour as #RRGGBB, however the workbook names it."""

import colorsys
from xml.etree.ElementTree import Element

from riskflow.sheets.package import local

# Cells number a theme's colours in this order, which is not that of the theme's own file.
_THEME = ("lt1", "dk1", "lt2", "dk2", *(f"accent{n}" for n in range(1, 7)), "hlink", "folHlink")


def theme_colours(theme: Element) -> list[str]:
    """A workbook theme's colours as RRGGBB, in the order in which styles number them."""
    scheme = next((element for element in theme.iter() if local(element.tag) == "clrScheme"), ())
    found = {local(x.tag): x[0].get("lastClr") or x[0].get("val", "") for x in scheme if len(x)}
    return [found.get(name, "") for name in _THEME]


def indexed_colours() -> list[str]:
    """Excel's standard palette, as RRGGBB."""
    from xlrd.formatting import excel_default_palette_b8 as palette

    return [bytes(colour).hex() for colour in (*palette[:8], *palette)]


def tinted(rgb: str, tint: float = 0.0) -> str:
    """A colour as #RRGGBB, lighter for a tint above 0 and darker below it. Empty if `rgb` is no colour.

    >>> tinted("FF00b050"), tinted("000000", 0.5), tinted("auto")
    ('#00B050', '#808080', '')
    """
    try:
        red, green, blue = (part / 255 for part in bytes.fromhex(rgb[-6:]))
    except ValueError:
        return ""
    hue, light, saturation = colorsys.rgb_to_hls(red, green, blue)
    tint = max(-1.0, min(1.0, tint))
    light = light * (1 + tint) if tint < 0 else light + (1 - light) * tint
    return "#" + bytes(round(255 * x) for x in colorsys.hls_to_rgb(hue, light, saturation)).hex().upper()
