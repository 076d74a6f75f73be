"""The highest SIL that a SIF's fault tolerance and its devices' systematic capability allow."""

from collections.abc import Iterable

from riskflow.results.sifs import Limit
from riskflow.sil.groups import Group
from riskflow.sil.items import Item, undetected_rate
from riskflow.sil_bands import HIGHEST_SIL, band, settled
from riskflow.study.model import Device, Study, Subsystem

# Route 1H: by type, then by SFF below 60%, 90%, 99% and above, then by HFT 0, 1 and 2.
_ROUTE_1H = {
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}


def safe_failure_fraction(device: Device) -> float | None:
    """(λSU + λSD + λDD) / all failures. Where the study also states an SFF, the lower of the two."""
    others = [rate for rate in (device.lambda_dd, device.lambda_su, device.lambda_sd) if rate is not None]
    total = sum(others) + undetected_rate(device)
    is_constant = device.pfd and not device.pfd_interval
    if not others or not total or is_constant:
        return device.sff
    has_safe_rates = device.lambda_su is not None or device.lambda_sd is not None
    if device.sff is not None and not has_safe_rates:
        return device.sff
    return min(settled(sum(others) / total), 1.0 if device.sff is None else device.sff)


def route_1h(device_type: str, sff: float, hft: int) -> int:
    """
    >>> route_1h("B", 0.9, 1), route_1h("B", 0.59, 0)
    (3, 0)
    """
    return _ROUTE_1H[device_type][sum(sff >= edge for edge in (0.6, 0.9, 0.99))][min(hft, 2)]


def route_2h(hft: int, low_demand: bool) -> int:
    """Routes 2H and 61511, which ask only for a fault tolerance.

    >>> route_2h(0, True), route_2h(0, False), route_2h(1, False), route_2h(2, True)
    (2, 1, 3, 4)
    """
    return (2 if low_demand else 1, 3, 4)[min(hft, 2)]


def tolerances_of(rows: Iterable[Subsystem]) -> list[tuple[str, str | None, int]]:
    """Each place, device and HFT. Where no equipment is shared, the cut sets would only confirm N − K."""
    return [(row.id, member.name, row.voting.n - row.voting.k) for row in rows for member in row.members()]


def limits(
    study: Study, low_demand: bool, tolerances: Iterable[tuple[str, str | None, int]]
) -> tuple[Limit, ...]:
    """One row for each kind of device in each place, at the least fault tolerance that it has there."""
    least: dict[tuple[str, str | None], int] = {}
    for place, device, hft in tolerances:
        least[place, device] = min(hft, least.get((place, device), hft))
    route = study.settings.hardware_route
    return tuple(
        _limit(place, study.devices[device] if device else None, hft, route, low_demand)
        for (place, device), hft in least.items()
    )


def _limit(place: str, device: Device | None, hft: int, route: str, low_demand: bool) -> Limit:
    sff = safe_failure_fraction(device) if device else None
    sil, basis = None, f"route {route}"
    if device and device.certified_sil is not None:
        sil, basis = min(HIGHEST_SIL, device.certified_sil + hft), f"certified SIL {device.certified_sil}"
    elif route != "1H":
        sil = route_2h(hft, low_demand)
    elif device and device.type and sff is not None:
        sil = route_1h(device.type, sff, hft)
    if device is None:
        return Limit(place, None, None, None, hft, basis, sil, None)
    return Limit(place, device.id, device.type, sff, hft, basis, sil, device.sc)


def block_rule(groups: Iterable[Group]) -> int:
    """Bouasla 2023, IV.3.1: in series the lowest SIL, and in a vote the best channel's plus N − K.

    Each item's SIL is the band of its own PFD. The rule knows no common cause, so it is only a cross-check.
    """

    def sil(member: Item | Group) -> int:
        if isinstance(member, Item):
            return min(HIGHEST_SIL, band(member.unavailability().mean()))
        channels = [min(map(sil, channel)) for channel in member.channels]
        spare = member.voting.n - member.voting.k
        return min(HIGHEST_SIL, max(channels) + spare) if spare else min(channels)

    return min(map(sil, groups))
