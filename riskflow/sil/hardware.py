"""The highest SIL that a SIF's fault tolerance and its devices' systematic capability allow."""

from collections.abc import Iterable, Mapping

from riskflow.results.sifs import Limit
from riskflow.sil.groups import Group
from riskflow.sil.items import Item, undetected_rate
from riskflow.sil_bands import HIGHEST_SIL, band, round_for_comparison
from riskflow.study.model import Device, Study, Subsystem

# Route 1H: by type, then by SFF below 60%, 90%, 99% and above, then by HFT 0, 1 and 2.
_ROUTE_1H = {
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
LEAST_DIAGNOSTIC_COVERAGE = 0.6
_MOST_CERTIFIED = 3  # with no fault tolerance
_MOST_BY_PRIOR_USE, _PROGRAMMABLE_BY_PRIOR_USE = 3, 2


def sff_of_rates(du: float, dd: float, safe: float) -> float:
    """The safe failure fraction (IEC 61508-2, Annex C), for rates in any one unit.

    SFF = (λS + λDD) / (λS + λDD + λDU)

    >>> sff_of_rates(du=50, dd=300, safe=150)
    0.9
    """
    return round_for_comparison((dd + safe) / (dd + safe + du))


def dc_of_rates(du: float, dd: float) -> float:
    """The diagnostic coverage (IEC 61508-2, Annex C), for rates in any one unit.

    DC = λDD / (λDD + λDU)

    >>> dc_of_rates(du=100, dd=300)
    0.75
    """
    return round_for_comparison(dd / (dd + du)) if dd else 0.0


def diagnostic_coverage(device: Device) -> float | None:
    """A device's DC. None unless the study gives both λDD and λDU."""
    if device.lambda_dd is None or device.lambda_du is None:
        return None
    return dc_of_rates(device.lambda_du, device.lambda_dd)


def safe_failure_fraction(device: Device) -> float | None:
    """A device's SFF: from its rates or as stated, and the lower where it has both."""
    others = [rate for rate in (device.lambda_dd, device.lambda_su, device.lambda_sd) if rate is not None]
    total = sum(others) + undetected_rate(device)
    is_constant = device.pfd and not device.pfd_interval
    if not others or not total or is_constant:
        return device.sff
    has_safe_rates = device.lambda_su is not None or device.lambda_sd is not None
    if device.sff is not None and not has_safe_rates:
        return device.sff
    safe = (device.lambda_su or 0.0) + (device.lambda_sd or 0.0)
    return min(
        sff_of_rates(undetected_rate(device), device.lambda_dd or 0.0, safe),
        1.0 if device.sff is None else device.sff,
    )


def route_1h(device_type: str, sff: float, hft: int) -> int:
    """The highest SIL by route 1H (IEC 61508-2, 7.4.4.2, Tables 2 and 3), or 0 where none is allowed.

    It takes the device's type, A or B, its SFF as a fraction, and its hardware fault tolerance.

    >>> route_1h("B", 0.9, 1), route_1h("B", 0.59, 0)
    (3, 0)
    """
    return _ROUTE_1H[device_type][sum(sff >= edge for edge in (0.6, 0.9, 0.99))][min(hft, 2)]


def route_2h(hft: int, low_demand: bool) -> int:
    """The highest SIL at an HFT, by route 2H (IEC 61508-2, 7.4.4.3) or IEC 61511-1, Table 6.

    >>> route_2h(0, True), route_2h(0, False), route_2h(1, False), route_2h(2, True)
    (2, 1, 3, 4)
    """
    return (2 if low_demand else 1, 3, 4)[min(hft, 2)]


def tolerances_of(rows: Iterable[Subsystem]) -> list[tuple[str, str | None, int]]:
    """The place, device and HFT of each item, as N − K. That is exact where no equipment is shared."""
    return [(row.id, member.name, row.voting.n - row.voting.k) for row in rows for member in row.members()]


def limits(
    study: Study,
    low_demand: bool,
    tolerances: Iterable[tuple[str, str | None, int]],
    roles: Mapping[str, str | None],
) -> tuple[Limit, ...]:
    """The SIL limits of each kind of device in each place, at the least fault tolerance that it has there."""
    least: dict[tuple[str, str | None], int] = {}
    for place, name, hft in tolerances:
        least[place, name] = min(hft, least.get((place, name), hft))
    route, found = study.settings.hardware_route, []
    for (place, name), hft in least.items():
        if name is None:
            sil = None if route == "1H" else route_2h(hft, low_demand)
            found.append(Limit(place, None, None, None, hft, f"route {route}", sil, None))
            continue
        device, is_logic = study.devices[name], roles.get(place) == "logic"
        sil, basis = _architecture(device, hft, route, low_demand, is_logic)
        sff = safe_failure_fraction(device)
        found.append(Limit(place, name, device.type, sff, hft, basis, sil, _systematic(device, is_logic)))
    return tuple(found)


def is_contradicted(device: Device) -> bool:
    """Whether a device's Type and SFF allow less, with no fault tolerance, than its Certified SIL."""
    sff = safe_failure_fraction(device)
    is_whole = device.sff is not None or device.lambda_su is not None or device.lambda_sd is not None
    if device.certified_sil is None or sff is None or not is_whole:
        return False
    return route_1h(device.type or "A", sff, 0) < min(device.certified_sil, _MOST_CERTIFIED)


def needs_diagnostics(device: Device, route: str, is_logic: bool) -> bool:
    """Whether a device needs a DC of 60%: any type B on route 2H, a programmable logic solver on 61511."""
    return device.type == "B" and (route == "2H" or (route == "61511" and is_logic))


def _architecture(
    device: Device, hft: int, route: str, low_demand: bool, is_logic: bool
) -> tuple[int | None, str]:
    """The highest SIL, or None for want of data, and what it goes by."""
    if device.certified_sil is not None and not is_contradicted(device):
        most = HIGHEST_SIL if route == "1H" or hft > 1 else _MOST_CERTIFIED
        return min(
            most, min(device.certified_sil, _MOST_CERTIFIED) + hft
        ), f"certified SIL {device.certified_sil}"
    basis = f"route {route}"
    if route == "1H":
        sff = safe_failure_fraction(device)
        return (route_1h(device.type, sff, hft) if device.type and sff is not None else None), basis
    if needs_diagnostics(device, route, is_logic):
        coverage = diagnostic_coverage(device)
        if coverage is None:
            return None, basis
        if coverage < LEAST_DIAGNOSTIC_COVERAGE:
            return 0, f"{basis}, with a DC below 60%"
    return route_2h(hft, low_demand), basis


def _systematic(device: Device, is_logic: bool) -> int | None:
    """A device's systematic capability: its SC, or what prior use can justify (IEC 61511-1, 11.5)."""
    if device.sc is not None or not device.prior_use:
        return device.sc
    return _PROGRAMMABLE_BY_PRIOR_USE if is_logic and device.type != "A" else _MOST_BY_PRIOR_USE


def block_rule(groups: Iterable[Group]) -> int:
    """The SIL of these groups by the block rule of Bouasla 2023, IV.3.1.

    In series it is the lowest SIL, and in a vote the best channel's plus N − K.

    Each item's SIL is the band of its own PFD. The rule knows no common cause, so it is only a cross-check.
    """

    def sil(member: Item | Group) -> int:
        if isinstance(member, Item):
            return min(HIGHEST_SIL, band(member.unavailability().mean()))
        channels = [min(map(sil, channel)) for channel in member.channels]
        spare = member.voting.n - member.voting.k
        return min(HIGHEST_SIL, max(channels) + spare) if spare else min(channels)

    return min(map(sil, groups))
