"""The simplified equations of IEC 61508-6 Annex B, for any KooN and for 1oo2D.

Each function also writes out its working, so that what the report shows is what was calculated.
"""

import math
from dataclasses import dataclass, replace

from riskflow.notation import sci
from riskflow.results.sifs import Step
from riskflow.sil.groups import Group
from riskflow.sil.items import Item

MOST_LAMBDA_T = 0.1  # past this, λT is no longer a fair stand-in for 1 − exp(−λT)


@dataclass(frozen=True)
class Channel:
    """The devices of one channel, added up. `interval` is the mean time to the test that finds a fault."""

    du: float
    dd: float
    sd: float
    interval: float
    mrt: float
    mttr: float
    constant: float = 0.0

    def down_time(self, order: int) -> float:
        """t_i = λDU/λD · (T/(i+1) + MRT) + λDD/λD · MTTR, in hours.

        >>> Channel(du=1e-6, dd=0, sd=0, interval=8760, mrt=8, mttr=8).down_time(1)
        4388.0
        """
        share = self.du / (self.du + self.dd) if self.du else 0.0
        return share * (self.interval / (order + 1) + self.mrt) + (1 - share) * self.mttr


def applies(group: Group, *, for_pfh: bool = False) -> bool:
    """The equations take channels that are alike, separate and, if redundant, given by rates."""
    items = list(group.own_items())
    return (
        group.is_uniform
        and not group.common_keys
        and all(item.device.has_data for item in items)
        and (all(item.is_complete for item in items) or (for_pfh and not group.is_redundant))
        and not (group.is_redundant and any(item.constant for item in items))
    )


def channel_of(group: Group, *, for_pfh: bool = False) -> Channel:
    items = group.exposed_items()

    def detected(item: Item) -> float:
        return item.dd if for_pfh else item.waiting_dd

    def mean(pairs: list[tuple[float, float]]) -> float:
        total = sum(weight for weight, _ in pairs)
        return sum(weight * value for weight, value in pairs) / total if total else pairs[0][1]

    tested = [item for item in items if item.du and item.is_complete]
    return Channel(
        du=sum(item.du for item in items),
        dd=sum(map(detected, items)),
        sd=sum(item.device.lambda_sd or 0.0 for item in items),
        interval=mean([(item.du, item.testing.mean_interval) for item in tested]) if tested else 0.0,
        mrt=mean([(item.du, item.mrt) for item in items]),
        mttr=mean([(detected(item), item.mttr) for item in items]),
        constant=sum(item.constant for item in items),
    )


def pfd(group: Group) -> tuple[float, list[Step]]:
    c, (k, n) = channel_of(group), (group.voting.k, group.voting.n)
    steps = _interval_steps(group)
    if group.voting.diagnostic:
        terms = [_diagnostic_term(group, c, steps), *_common_cause_terms(group, c)]
    elif k < n:
        terms = [_independent_term(group, c, steps), *_common_cause_terms(group, c)]
    else:
        terms = []
        if c.du + c.dd or not c.constant:
            t = _down_times(c, 1, steps)[0]
            terms.append(("N·λD·t1", _product(n, c.du + c.dd, t), n * (c.du + c.dd) * t))
        if c.constant:
            terms.append(("N·p", _product(n, c.constant), n * c.constant))
    terms += _bypass_terms(group, c)
    return _total("PFD", terms, steps, 1.0)


def pfh(group: Group) -> tuple[float | None, list[Step]]:
    """A detected failure of the last working channel trips the process, unless the row says that it waits."""
    c, (k, n) = channel_of(group, for_pfh=True), (group.voting.k, group.voting.n)
    if c.constant:
        return None, []
    waits = group.row.detected == "repair"
    steps: list[Step] = []
    if k == n:
        rate = c.du + c.dd * waits
        return _total("PFH", [("N·λD" if waits else "N·λDU", _product(n, rate), n * rate)], steps)
    steps += _interval_steps(group)
    m, (beta, beta_d) = n - k + 1, group.common_shares
    if group.voting.diagnostic:
        independent, times = _diagnostic_rate(group, c, 1, steps)
    else:
        independent, times = _independent_rate(group, c, steps), _down_times(c, m - 1, steps)
    own, own_d = group.own_shares
    last = own * c.du + own_d * c.dd * waits
    ways = math.perm(n, m)
    formula = f"{ways}·λind{_power(m - 1)}·{'λind' if waits else _own(group) + 'λDU'}·{_times(m - 1)}"
    numbers = f"{ways} × ({sci(independent)}){_power(m - 1)} × {_product(last, *times)}"
    terms = [
        (formula, numbers, ways * last * math.prod(independent * time for time in times)),
        (f"{_factor(group)}β·λDU", _product(beta, c.du), beta * c.du),
    ]
    if group.voting.diagnostic:
        terms.append(("2·(1−K)·λDD", _product(2, 1 - group.switch_over, c.dd), group.switch_over_rate))
    if waits:
        terms.append((f"{_factor(group)}βD·λDD", _product(beta_d, c.dd), beta_d * c.dd))
    return _total("PFH", terms, steps)


Term = tuple[str, str, float]  # formula, the same with numbers, value


def _independent_term(group: Group, c: Channel, steps: list[Step]) -> Term:
    """N!/(K−1)! · λind^M · t_1···t_M, with M = N − K + 1."""
    k, n = group.voting.k, group.voting.n
    m = n - k + 1
    rate, times, ways = _independent_rate(group, c, steps), _down_times(c, m, steps), math.perm(n, m)
    numbers = f"{ways} × ({sci(rate)}){_power(m)} × {_product(*times)}"
    return f"{ways}·λind{_power(m)}·{_times(m)}", numbers, ways * math.prod(rate * time for time in times)


def _diagnostic_term(group: Group, c: Channel, steps: list[Step]) -> Term:
    """1oo2D, in the form that gives the annex's worked example. With no common cause it is optimistic."""
    rate, times = _diagnostic_rate(group, c, 2, steps)
    unseen = group.own_shares[0] * c.du
    return (
        f"2·{_own(group)}λDU·λind·t1·t2",
        _product(2, unseen, rate, *times),
        2 * unseen * rate * math.prod(times),
    )


def _diagnostic_rate(group: Group, c: Channel, orders: int, steps: list[Step]) -> tuple[float, list[float]]:
    """In 1oo2D a detected safe failure also takes a channel out of the vote."""
    own, own_d = group.own_shares
    rate = own * c.du + own_d * c.dd + c.sd
    numbers = f"{_product(own, c.du)} + {_product(own_d, c.dd)} + {sci(c.sd)}"
    steps.append(Step("λind", f"{_own(group)}λDU + {_own(group, 'D')}λDD + λSD", numbers, f"{sci(rate)} /h"))
    return rate, _down_times(replace(c, dd=c.dd + c.sd), orders, steps, "(λDD + λSD)", "(λD + λSD)")


def _independent_rate(group: Group, c: Channel, steps: list[Step]) -> float:
    own, own_d = group.own_shares
    rate = own * c.du + own_d * c.dd
    numbers = f"{_product(own, c.du)} + {_product(own_d, c.dd)}"
    steps.append(Step("λind", f"{_own(group)}λDU + {_own(group, 'D')}λDD", numbers, f"{sci(rate)} /h"))
    return rate


def _down_times(
    c: Channel, orders: int, steps: list[Step], seen: str = "λDD", every: str = "λD"
) -> list[float]:
    times = [c.down_time(order) for order in range(1, orders + 1)]
    for order, time in enumerate(times, 1):
        formula = f"[λDU·(T/{order + 1} + MRT) + {seen}·MTTR] / {every}"
        wait = f"{sci(c.du)} × ({sci(c.interval, 6)}/{order + 1} + {sci(c.mrt)})"
        numbers = f"[{wait} + {_product(c.dd, c.mttr)}] / {sci(c.du + c.dd)}"
        steps.append(Step(f"t{order}", formula, numbers, f"{sci(time)} h"))
    return times


def _common_cause_terms(group: Group, c: Channel) -> list[Term]:
    beta, beta_d = group.common_shares
    numbers = f"{_product(beta, c.du)} × ({sci(c.interval, 6)}/2 + {sci(c.mrt)})"
    return [
        (f"{_factor(group)}β·λDU·(T/2 + MRT)", numbers, beta * c.du * (c.interval / 2 + c.mrt)),
        (f"{_factor(group)}βD·λDD·MTTR", _product(beta_d, c.dd, c.mttr), beta_d * c.dd * c.mttr),
    ]


def _bypass_terms(group: Group, c: Channel) -> list[Term]:
    """Time in bypass, which the annex leaves out."""
    row, (k, n) = group.row, (group.voting.k, group.voting.n)
    if not (row.test_duration and row.test_interval):
        return []
    tests = n if row.bypass == "channel" or row.staggered else 1
    share = tests * row.test_duration / row.test_interval
    formula, numbers = f"{tests}·D/T", f"{tests} × {sci(row.test_duration)}/{sci(row.test_interval, 6)}"
    if row.bypass == "all" or k == n:
        return [(formula, numbers, share)]
    # One channel is out when the others are at their oldest, and N − K more failures defeat the vote.
    q = c.du * c.interval + c.dd * c.mttr
    ways = math.comb(n - 1, n - k)
    formula += f"·{ways}·(λDU·T + λDD·MTTR){_power(n - k)}"
    return [(formula, f"{numbers} × {ways} × ({sci(q)}){_power(n - k)}", share * ways * q ** (n - k))]


def _interval_steps(group: Group) -> list[Step]:
    testing = next((item.testing for item in group.exposed_items() if item.du), None)
    shares = testing.shares() if testing else {}
    if not testing or list(shares) == ["proof"]:
        return []
    formula = " + ".join(f"share × {test} interval" for test in shares)
    numbers = " + ".join(f"{sci(share)} × {sci(interval, 6)}" for share, interval in shares.values())
    return [Step("T", formula, numbers, f"{sci(testing.mean_interval, 6)} h")]


def _total(
    symbol: str, terms: list[Term], steps: list[Step], cap: float = math.inf
) -> tuple[float, list[Step]]:
    terms = [term for term in terms if term[2]] or terms[:1]
    total = math.fsum(value for _, _, value in terms)
    shown = sci(total) if total <= cap else "1 (out of range)"
    formula, numbers = (" + ".join(str(term[part]) for term in terms) for part in (0, 1))
    return min(total, cap), [
        *steps,
        Step(symbol, formula, numbers, f"{shown} /h" if symbol == "PFH" else shown),
    ]


def _product(*factors: float) -> str:
    return " × ".join(map(sci, factors))


def _power(exponent: int) -> str:
    return "" if exponent == 1 else str(exponent).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def _times(orders: int) -> str:
    return "·".join(f"t{order}" for order in range(1, orders + 1))


def _own(group: Group, suffix: str = "") -> str:
    return f"(1−β{suffix})·" if group.splits else ""


def _factor(group: Group) -> str:
    return "C·" if group.pds else ""
