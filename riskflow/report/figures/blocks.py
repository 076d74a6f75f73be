"""A SIF's reliability block diagram."""

from collections.abc import Mapping, Sequence

from riskflow.notation import scientific
from riskflow.report.figures.drawing import MUTED, NAVY, PALE, RULE, WIDTH, Drawing, Label, text_width, wrap
from riskflow.results.sifs import DiagramBlock, SubsystemResult

_GAP, _PAD, _HEAD, _FOOT, _VOTER = 7, 7, 20, 18, 44
_BLOCK_WIDTHS = (124, 92, 68)  # at most. The widest with which the series fits on one line is used
_MOST_CHANNELS = 8  # of more, the first two and the last are drawn


def block_diagram(sif: str, subsystems: Sequence[SubsystemResult], low_demand: bool) -> Drawing:
    """A SIF's subsystems in series, each with its channels, its voting and its PFD or PFH."""
    named, outer = {x.id: x for x in subsystems}, [x for x in subsystems if not x.nested]
    layouts = [_Layout(named, low_demand, width) for width in _BLOCK_WIDTHS]
    layout = next((x for x in layouts if x.fits(outer)), layouts[1])
    lines: list[list[SubsystemResult]] = [[]]
    for group in outer:
        if lines[-1] and not layout.fits([*lines[-1], group]):
            lines.append([])
        lines[-1].append(group)
    widths = [sum(layout.size(group)[0] + 16 for group in line) + 16 for line in lines]
    drawing = Drawing(max(WIDTH, *widths) + 2, 0, f"Block diagram of {sif}")
    for number, (line, width) in enumerate(zip(lines, widths, strict=True)):
        height = max(layout.size(group)[1] for group in line)
        x, y = (drawing.width - width) / 2, drawing.height + 2 + height / 2
        if number:  # the series runs on from the line above
            drawing.line([(x, drawing.height - 5), (x, y)])
        for group in line:
            drawing.line([(x, y), (x + 16, y)])
            layout.draw(drawing, group, x + 16, y)
            x += 16 + layout.size(group)[0]
        drawing.height += height + 14
        points = [(x, y), (x + 16, y)]
        if number + 1 < len(lines):
            points += [
                (x + 16, drawing.height - 5),
                ((drawing.width - widths[number + 1]) / 2, drawing.height - 5),
            ]
        drawing.line(points)
    return drawing


def _drawn(group: SubsystemResult) -> tuple[tuple[DiagramBlock, ...], ...]:
    channels = group.channels
    if len(channels) <= _MOST_CHANNELS:
        return channels
    return *channels[:2], (DiagramBlock(f"{len(channels) - 3} more channels", None, False),), channels[-1]


class _Layout:
    def __init__(self, subsystems: Mapping[str, SubsystemResult], low_demand: bool, widest: float) -> None:
        self._subsystems = subsystems
        self._low_demand = low_demand
        self._widest = widest

    def fits(self, series: Sequence[SubsystemResult]) -> bool:
        return sum(self.size(group)[0] + 16 for group in series) <= WIDTH * 1.15

    def size(self, group: SubsystemResult) -> tuple[float, float]:
        sizes = [self._channel_size(channel) for channel in _drawn(group)]
        width = max(width for width, _ in sizes) + 2 * _PAD + (_VOTER if len(sizes) > 1 else 0)
        height = sum(height + _GAP for _, height in sizes) - _GAP + 2 * max(_HEAD, _FOOT)
        least = 104 if len(sizes) > 1 or group.voting == "1oo1" else 130
        return max(width, min(180, text_width(group.id, 9, True) + 12), least), height

    def _block_size(self, block: DiagramBlock) -> tuple[float, float]:
        if block.nested:
            return self.size(self._subsystems[block.name])
        labels = _labels(block)
        whole = max(text_width(x.words, x.size, x.bold) for x in labels)
        word = max(text_width(word, x.size, x.bold) for x in labels for word in x.words.split() or [""])
        width = max(48, min(self._widest, whole + 10), min(124, word + 8))
        lines = sum(len(wrap(x.words, width - 6, x.size, 5, x.bold)) for x in labels)
        return width, 6 + 10.2 * max(2, lines)

    def _channel_size(self, channel: tuple[DiagramBlock, ...]) -> tuple[float, float]:
        sizes = list(map(self._block_size, channel))
        return sum(width + _GAP for width, _ in sizes) + _GAP, max(height for _, height in sizes)

    def draw(self, drawing: Drawing, group: SubsystemResult, x: float, middle: float) -> None:
        width, height = self.size(group)
        top, voted = middle - height / 2, len(group.channels) > 1
        drawing.box(x, top, width, height, "#ffffff" if group.nested else PALE, RULE)
        drawing.label(x + width / 2, top + 10, (width - 6, _HEAD - 2), Label(group.id, 9, True, NAVY))
        name, value = ("PFDavg", group.pfd) if self._low_demand else ("PFH", group.pfh)
        inner = "" if voted or group.voting == "1oo1" else f"{group.voting}, "  # given by its PFD as a whole
        drawing.text(x + width / 2, top + height - 6, f"{inner}{name} {scientific(value)}", 8.5, MUTED)
        left, right = x + _PAD, x + width - _PAD - (_VOTER if voted else 0)
        drawing.line([(x, middle), (left, middle)])
        drawing.line([(right, middle), (x + width, middle)])
        y = top + max(_HEAD, _FOOT)
        for channel in _drawn(group):
            channel_width, channel_height = self._channel_size(channel)
            centre = y + channel_height / 2
            cursor = left + (right - left - channel_width) / 2 + _GAP
            drawing.line([(left, middle), (left, centre), (right, centre), (right, middle)])
            for block in channel:
                self._draw_block(drawing, block, cursor, centre)
                cursor += self._block_size(block)[0] + _GAP
            y += channel_height + _GAP
        if voted:
            drawing.add("rect", x=right + 6, y=middle - 10, width=_VOTER - 4, height=20, rx=10, fill=NAVY)
            size = 8.5 if len(group.voting) < 6 else 7.5
            drawing.text(right + 4 + _VOTER / 2, middle + 3, group.voting, size, "#ffffff", bold=True)

    def _draw_block(self, drawing: Drawing, block: DiagramBlock, x: float, middle: float) -> None:
        if block.nested:
            self.draw(drawing, self._subsystems[block.name], x, middle)
            return
        width, height = self._block_size(block)
        drawing.box(x, middle - height / 2, width, height, "#ffffff", NAVY)
        drawing.label(x + width / 2, middle, (width - 6, height - 2), *_labels(block))


def _labels(block: DiagramBlock) -> list[Label]:
    return [Label(block.tag, 8.5, True), Label(block.name, 8)] if block.tag else [Label(block.name, 8)]
