"""The Annex B equations written out for a checker. Only the text is made here; `annex_b` has the figures."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from riskflow.notation import decimal, precise
from riskflow.results.sifs import WorkedStep
from riskflow.sil import annex_b, equations
from riskflow.sil.equations import Channel
from riskflow.sil.groups import Group
from riskflow.sil.items import Item


class _Text(NamedTuple):
    formula: str
    numbers: str


def pfd_steps(group: Group) -> list[WorkedStep]:
    """The working of a group's PFDavg."""
    c, n = annex_b.channel_of(group), group.voting.n
    terms, steps = annex_b.pfd_terms(group, c), _channel_steps(group, c)
    texts = {"constant": _Text("N·p", _product(n, precise(c.constant))), **_bypass_texts(group, c)}
    if "series" in terms:
        steps += _down_time_steps(c, 1)
        texts["series"] = _Text("N·λD·t1", _product(n, precise(c.du + c.dd), equations.down_time(c, 1)))
    if group.is_redundant:
        m = n - group.voting.k + 1
        rate, times, more = _rate_and_times(group, c, m)
        steps += more
        texts |= {"independent": _independent_text(group, c, rate, times), **_common_cause_texts(group, c)}
    return [*steps, _total("PFD", terms, texts)]


def pfh_steps(group: Group) -> list[WorkedStep]:
    """The working of a group's PFH. It has none if a device has only a constant PFD."""
    c, n = annex_b.channel_of(group, for_pfh=True), group.voting.n
    if c.constant:
        return []
    terms, last = annex_b.pfh_terms(group, c), annex_b.last_failure_rate(group, c)
    waits = group.row.detected == "repair"
    if not group.is_redundant:
        return [
            _total("PFH", terms, {"series": _Text("N·λD" if waits else "N·λDU", _product(n, precise(last)))})
        ]
    m, (beta, beta_d) = n - group.voting.k + 1, group.common_cause_fractions
    rate, times, steps = _rate_and_times(group, c, m - 1)
    ways, power = math.perm(n, m), _power(m - 1)
    texts = {
        "independent": _Text(
            f"{ways}·λind{power}·{'λind' if waits else _own(group) + 'λDU'}·{_times(m - 1)}",
            f"{ways} × ({precise(rate)}){power} × {_product(precise(last), *times)}",
        ),
        "common undetected": _Text(f"{_factor(group)}β·λDU", _product(beta, precise(c.du))),
        "switch-over": _Text("2·(1−K)·λDD", _product(2, 1 - group.switch_over, precise(c.dd))),
        "common detected": _Text(f"{_factor(group)}βD·λDD", _product(beta_d, precise(c.dd))),
    }
    return [*_channel_steps(group, c), *steps, _total("PFH", terms, texts)]


def _rate_and_times(group: Group, c: Channel, orders: int) -> tuple[float, list[float], list[WorkedStep]]:
    """λind and the down times, with the steps that give them."""
    own, own_d = group.independent_fractions
    formula = f"{_own(group)}λDU + {_own(group, 'D')}λDD"
    numbers = f"{_product(own, precise(c.du))} + {_product(own_d, precise(c.dd))}"
    if group.voting.diagnostic:
        rate, down = (
            equations.diagnostic_rate(c, group.independent_fractions),
            equations.with_safe_failures(c),
        )
        formula, numbers = f"{formula} + λSD", f"{numbers} + {precise(c.sd)}"
        steps = _down_time_steps(down, orders, "(λDD + λSD)", "(λD + λSD)")
    else:
        rate, down = equations.independent_rate(c, group.independent_fractions), c
        steps = _down_time_steps(down, orders)
    times = [equations.down_time(down, order) for order in range(1, orders + 1)]
    return rate, times, [WorkedStep("λind", formula, numbers, f"{precise(rate)} /h"), *steps]


def _down_time_steps(c: Channel, orders: int, seen: str = "λDD", every: str = "λD") -> list[WorkedStep]:
    steps = []
    for order in range(1, orders + 1):
        formula = f"[λDU·(T/{order + 1} + MRT) + {seen}·MTTR] / {every}"
        wait = f"{precise(c.du)} × ({decimal(c.interval, 6)}/{order + 1} + {decimal(c.mrt)})"
        numbers = f"[{wait} + {_product(precise(c.dd), c.mttr)}] / {precise(c.du + c.dd)}"
        steps.append(WorkedStep(f"t{order}", formula, numbers, f"{decimal(equations.down_time(c, order))} h"))
    return steps


def _independent_text(group: Group, c: Channel, rate: float, times: list[float]) -> _Text:
    if group.voting.diagnostic:
        undetected = group.independent_fractions.undetected * c.du
        return _Text(
            f"2·{_own(group)}λDU·λind·t1·t2", _product(2, precise(undetected), precise(rate), *times)
        )
    m = len(times)
    ways, power = math.perm(group.voting.n, m), _power(m)
    return _Text(f"{ways}·λind{power}·{_times(m)}", f"{ways} × ({precise(rate)}){power} × {_product(*times)}")


def _common_cause_texts(group: Group, c: Channel) -> dict[str, _Text]:
    beta, beta_d = group.common_cause_fractions
    numbers = f"{_product(beta, precise(c.du))} × ({decimal(c.interval, 6)}/2 + {decimal(c.mrt)})"
    return {
        "common undetected": _Text(f"{_factor(group)}β·λDU·(T/2 + MRT)", numbers),
        "common detected": _Text(f"{_factor(group)}βD·λDD·MTTR", _product(beta_d, precise(c.dd), c.mttr)),
    }


def _bypass_texts(group: Group, c: Channel) -> dict[str, _Text]:
    row, spare = group.row, group.voting.n - group.voting.k
    if not (row.test_duration and row.test_interval):
        return {}
    tests, ways = annex_b.bypasses_per_interval(group), math.comb(group.voting.n - 1, spare)
    whole = _Text(f"{tests}·D/T", f"{tests} × {decimal(row.test_duration)}/{decimal(row.test_interval, 6)}")
    one = _Text(
        f"{whole.formula}·{ways}·(λDU·T + λDD·MTTR){_power(spare)}",
        f"{whole.numbers} × {ways} × ({precise(equations.end_of_interval_unavailability(c))}){_power(spare)}",
    )
    return {"bypass": whole, "one bypassed": one}


def _total(symbol: str, terms: Mapping[str, float], texts: Mapping[str, _Text]) -> WorkedStep:
    shown = [texts[name] for name, value in terms.items() if value] or [texts[next(iter(terms))]]
    total = math.fsum(terms.values())
    result = f"{precise(total)} /h" if symbol == "PFH" else precise(total)
    if symbol == "PFD" and total > 1:
        result = "1 (out of range)"
    return WorkedStep(
        symbol, " + ".join(x.formula for x in shown), " + ".join(x.numbers for x in shown), result
    )


def _channel_steps(group: Group, c: Channel) -> list[WorkedStep]:
    """How a channel's rates and times follow from those of its devices, where they are not simply one's own."""
    items, steps = group.exposed_items(), []
    for symbol, total, rates in (("λDU", c.du, [x.du for x in items]), ("λDD", c.dd, [x.dd for x in items])):
        if len(items) > 1 and total and math.isclose(total, sum(rates)):
            names = " + ".join(item.device.id for item in items)
            steps.append(WorkedStep(symbol, names, " + ".join(map(precise, rates)), f"{precise(total)} /h"))
    tested = [item for item in items if item.du and item.is_complete]
    ways = {_interval_step(item): None for item in tested}
    if len(ways) > 1:
        for item in tested:
            step = _interval_step(item)
            if len(item.testing.shares()) > 1:
                steps.append(replace(step, formula=f"{item.device.id}: {step.formula}"))
        steps += _mean_step("T", "λDU", [(x.du, x.testing.mean_interval) for x in tested], c.interval)
    elif tested and list(tested[0].testing.shares()) != ["proof"]:
        steps += ways
    steps += _mean_step("MRT", "λDU", [(x.du, x.mrt) for x in items if x.du], c.mrt)
    if math.isclose(c.dd, sum(x.dd for x in items)):
        steps += _mean_step("MTTR", "λDD", [(x.dd, x.mttr) for x in items if x.dd], c.mttr)
    return steps


def _interval_step(item: Item) -> WorkedStep:
    shares = item.testing.shares()
    formula = f"Σ share × interval ({', '.join(shares)})"
    numbers = " + ".join(f"{decimal(share)} × {decimal(interval, 6)}" for share, interval in shares.values())
    return WorkedStep("T", formula, numbers, f"{decimal(item.testing.mean_interval, 6)} h")


def _mean_step(symbol: str, rate: str, times: list[tuple[float, float]], mean: float) -> list[WorkedStep]:
    """The devices' times, weighted by their rates. No step if they are all the same."""
    if len({time for _, time in times}) < 2:
        return []
    terms = " + ".join(f"{precise(weight)} × {decimal(time, 6)}" for weight, time in times)
    numbers = f"({terms}) / {precise(sum(weight for weight, _ in times))}"
    return [
        WorkedStep(
            symbol, f"Σ {rate}·{symbol} / Σ {rate}, over the devices", numbers, f"{decimal(mean, 6)} h"
        )
    ]


def _product(*factors: float | str) -> str:
    """Factors multiplied out. Rates and probabilities come as text, and the rest are plain numbers."""
    return " × ".join(x if isinstance(x, str) else decimal(x) for x in factors)


def _power(exponent: int) -> str:
    return "" if exponent == 1 else str(exponent).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def _times(orders: int) -> str:
    return "·".join(f"t{order}" for order in range(1, orders + 1))


def _own(group: Group, suffix: str = "") -> str:
    return f"(1−β{suffix})·" if group.splits else ""


def _factor(group: Group) -> str:
    return "C·" if group.pds else ""
