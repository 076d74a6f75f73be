"""Life-cycle cost, by Table 2 of Berrah 2023. Running costs fall at the end of each year."""

import math
from collections import Counter

from riskflow.notation import YEAR
from riskflow.sil.groups import Group
from riskflow.sil.items import Item
from riskflow.study.designs import Allowed, Economics
from riskflow.study.model import Study, Subsystem

Costs = dict[str, float]
HEADINGS = (
    *("design", "purchase", "installation", "training", "start-up", "energy", "maintenance", "tests"),
    *("repair", "spurious trips", "decommissioning", "other"),
)


def annuity(rate: float, years: float) -> float:
    """The present value of 1 a year: (1 − (1 + R)^−N) / R.

    >>> round(annuity(0.04, 15), 4), annuity(0, 15)
    (11.1184, 15)
    """
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else years


def _start_up(money: Economics) -> float:
    return money.start_up_time * money.start_up_loss * money.production_loss + money.start_up


def project_costs(money: Economics) -> Costs:
    """The costs by heading that a SIF pays once if it gets any new equipment."""
    return {
        "design": money.design,
        "installation": money.installation_time * money.production_loss,
        "training": money.training * money.people,
        "start-up": _start_up(money),
        "other": money.other,
    }


def trip_cost(study: Study) -> float:
    """The present value of a spurious trip rate of 1 per hour."""
    money = study.settings.economics
    each = study.settings.shutdown_time * money.production_loss + _start_up(money)
    return annuity(money.discount_rate, money.life or 0.0) * YEAR * each


def new_items(study: Study, group: Group, today: Subsystem) -> list[Item]:
    """The items of a group that must be bought: all of them, less any that are installed today."""
    owned = Counter(m.name for m in today.members()) if study.settings.economics.is_installed else Counter()
    seen, found = set(), []
    for item in group.own_items():
        if owned[item.device.id] > 0:
            owned[item.device.id] -= 1
        elif item.key not in seen:
            found.append(item)
        seen.add(item.key)
    return found


def row_costs(study: Study, group: Group, today: Subsystem, allowed: Allowed, counted: set[object]) -> Costs:
    """The life-cycle cost of one subsystem's own equipment, by heading, as present values.

    `counted` has the items that another row has paid for, and gains this row's.
    """
    money, row = study.settings.economics, group.row
    life, rate = money.life or 0.0, money.discount_rate
    yearly, at_end = annuity(rate, life), (1 + rate) ** -life
    bought = {item.key for item in new_items(study, group, today)}
    tests = yearly * YEAR / row.test_interval if row.test_interval else 0.0
    partial_tests = yearly * YEAR / row.partial_interval if row.partial_interval else 0.0
    costs = dict.fromkeys(HEADINGS, 0.0)
    costs["purchase"] = row.voting.n * allowed.extra_cost
    costs["tests"] = row.voting.n * allowed.extra_test_cost * tests
    for item in group.own_items():
        if item.key in counted:
            continue
        counted.add(item.key)
        cost, device, is_new = study.choices.costs[item.device.id], item.device, item.key in bought
        failures = YEAR * (item.du + item.dd + (device.lambda_su or 0.0) + (device.lambda_sd or 0.0))
        costs["design"] += is_new * cost.design
        costs["purchase"] += is_new * (cost.price + cost.delivery)
        costs["installation"] += is_new * cost.installation
        costs["energy"] += yearly * cost.power * YEAR / 1000 * money.energy_price
        costs["maintenance"] += yearly * cost.maintenance * YEAR / cost.maintenance_interval
        costs["tests"] += tests * cost.test + partial_tests * cost.partial_test
        costs["repair"] += (
            (yearly - is_new * annuity(rate, min(life, cost.warranty))) * failures * cost.repair
        )
        removal = cost.installation if cost.decommissioning is None else cost.decommissioning
        costs["decommissioning"] += at_end * removal
    return costs
