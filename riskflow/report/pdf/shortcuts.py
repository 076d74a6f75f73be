"""Quicker ways through some of WeasyPrint's busiest functions, which give the same pages to the byte.

They depend on its inner workings, so any version but the one that they were written for is left as it is.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import cached_property
from importlib import import_module
from operator import itemgetter
from types import SimpleNamespace
from typing import Any

_VERSION = "70.0"
_MOST_LINES = 30_000
_FONT = (
    "direction font_family font_feature_settings font_kerning font_language_override font_size font_stretch "
    "font_style font_variant_alternates font_variant_caps font_variant_east_asian font_variant_ligatures "
    "font_variant_numeric font_variant_position font_variation_settings font_weight lang text_decoration_line"
)
_BREAKING = (
    "hyphenate_character hyphenate_limit_chars hyphenate_limit_zone hyphens letter_spacing line_height "
    "overflow_wrap tab_size white_space word_break word_spacing"
)
_OF_TEXT = itemgetter(*_FONT.split(), *_BREAKING.split())  # all that a line of text depends on


class Shortcuts:
    """What has been worked out for the text in one set of fonts."""

    def __init__(self) -> None:
        self._kinds: dict[str, int] = {}
        self._lines: dict[tuple[Any, ...], tuple[Any, ...]] = {}
        self._contexts: dict[int, Any] = {}

    @contextmanager
    def taken(self) -> Iterator[None]:
        """Within the block, WeasyPrint takes the shortcuts."""
        for owner, name, _, quicker in self._swaps:
            setattr(owner, name, quicker)
        try:
            yield
        finally:
            for owner, name, usual, _ in self._swaps:
                setattr(owner, name, usual)

    @cached_property
    def _swaps(self) -> list[tuple[Any, str, Any, Any]]:
        """Each module or class that has one of the functions, the function's name, itself and its stand-in."""
        if import_module("weasyprint").__version__ != _VERSION:
            return []
        text, percent, colour = (
            import_module(f"weasyprint.{x}") for x in ("text.line_break", "layout.percent", "draw.color")
        )
        box = import_module("weasyprint.formatting_structure.boxes").Box
        modules = [x for name, x in list(sys.modules.items()) if name.startswith("weasyprint.")]
        stand_ins: dict[Any, Callable[[Any], Any]] = {
            text.split_first_line: self._first_line,
            text.strut: self._strut,
            text.Layout.setup: self._setup,
            percent.resolve_one_percentage: _length,
            percent.resolve_percentages: _inline_lengths,
            colour.get_color: _colour,
            box.is_in_normal_flow: _in_flow,
        }
        return [
            (owner, usual.__name__, usual, quicker(usual))
            for usual, quicker in stand_ins.items()
            for owner in (*modules, text.Layout, box)
            if "svg" not in owner.__name__ and usual.__name__ in vars(owner)
        ]

    def _kind(self, style: Any) -> int:
        """One number for all the styles that set text alike."""
        if (kind := vars(style).get("kind_of_text")) is None:
            kind = style.kind_of_text = self._kinds.setdefault(repr(_OF_TEXT(style)), len(self._kinds))
        return int(kind)

    def _first_line(self, usual: Callable[..., Any]) -> Callable[..., Any]:
        """Most of a report's lines recur, and each is broken and measured once."""

        def first_line(text: str, style: Any, context: Any, *room: Any, **more: Any) -> Any:
            key = (text, self._kind(style), *room, *more.items())
            if (found := self._lines.get(key)) is None:
                if len(self._lines) >= _MOST_LINES:
                    self._lines.clear()
                found = self._lines[key] = usual(text, style, context, *room, **more)
            return copy(found[0]), *found[1:]

        return first_line

    def _strut(self, usual: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """The height and the baseline of a line are the same for all text of one kind."""
        struts: dict[int, Any] = {}
        return lambda style: struts.get(kind := self._kind(style)) or struts.setdefault(kind, usual(style))

    def _setup(self, usual: Callable[..., None]) -> Callable[..., None]:
        """Plain text of one kind shares its Pango context and its font's description."""
        native = import_module("weasyprint.text.ffi")
        pango, ffi, release = native.pango, native.ffi, native.gobject.g_object_unref

        def setup(layout: Any, style: Any) -> None:
            if (kind := self._kind(style)) not in self._contexts:
                usual(layout, style)
                has_features = pango.pango_layout_get_attributes(layout.layout) != ffi.NULL
                is_plain = not has_features and style["text_decoration_line"] == "none"
                is_plain &= style["direction"] == "ltr" and style["font_language_override"] == "normal"
                self._contexts[kind] = _context(style, layout.language) if is_plain else None
            elif shared := self._contexts[kind]:
                context, description, layout.language = shared
                layout.style, layout.first_line_direction = style, 0
                layout.ascent = layout.underline_position = layout.strikethrough_position = None
                layout.layout = ffi.gc(pango.pango_layout_new(context), release)
                pango.pango_layout_set_auto_dir(layout.layout, False)
                pango.pango_layout_set_font_description(layout.layout, description)
            else:
                usual(layout, style)

        return setup


def _context(style: Any, language: Any) -> tuple[Any, Any, Any]:
    native = import_module("weasyprint.text.ffi")
    pango = native.pango
    made = pango.pango_font_map_create_context(style.font_config.font_map)
    context = native.ffi.gc(made, native.gobject.g_object_unref)
    pango.pango_context_set_round_glyph_positions(context, False)
    pango.pango_context_set_base_dir(context, pango.PANGO_DIRECTION_LTR)
    if style["lang"]:
        pango.pango_context_set_language(context, language)
    return context, import_module("weasyprint.text.fonts").get_font_description(style), language


def _length(usual: Callable[..., None]) -> Callable[..., None]:
    """Nearly every length is in pixels already."""

    def resolve(box: Any, name: str, refer_to: Any) -> None:
        if getattr(value := box.style[name], "unit", None) == "px":
            setattr(box, name, value.value)
        elif value == "auto":
            setattr(box, name, 0 if name in ("min_width", "min_height") else value)
        else:
            usual(box, name, refer_to)

    return resolve


def _inline_lengths(usual: Callable[..., None]) -> Callable[..., None]:
    """A line, and a run of text, have no lengths of their own, whatever they stand in."""
    boxes = import_module("weasyprint.formatting_structure.boxes")
    anonymous = import_module("weasyprint.css").AnonymousStyle
    lengths: dict[str, Any] = {}

    def resolve(box: Any, containing_block: Any) -> None:
        if type(box) not in (boxes.LineBox, boxes.TextBox) or type(box.style) is not anonymous:
            usual(box, containing_block)
            return
        if not lengths:
            usual(blank := SimpleNamespace(style=box.style), containing_block)
            lengths.update((name, x) for name, x in vars(blank).items() if name != "style")
        vars(box).update(lengths)

    return resolve


def _colour(usual: Callable[[Any, str], Any]) -> Callable[[Any, str], Any]:
    """A colour is slow to compare with the word that stands for the text's own."""
    return lambda style, key: usual(style, key) if type(found := style[key]) is str else found


def _in_flow(usual: Callable[[Any], bool]) -> Callable[[Any], bool]:
    """Nearly every box is neither floated nor placed."""
    return lambda box: (box.style["position"] == "static" and box.style["float"] == "none") or usual(box)
