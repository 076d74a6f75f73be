"""What differs between two results.json contents."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from riskflow.notation import UNKNOWN, decimal, scientific, sil_name

Content = dict[str, Any]
_CLOSE = 1e-7  # processors differ in the last digits
_FIGURE = re.compile(r"\d+(?:\.\d+)?[eE][-+]\d+|\b0\.\d+")
_FORMAT_1_WAIVER = "The pass rests on"
_SIF = {
    "verdict": "verdict", "required_sil": "required SIL", "achieved_sil": "achieved SIL",
    "required_pfd": "required PFD", "required_pfh": "required PFH", "pfd": "PFD", "pfh": "PFH",
    "str": "spurious trips per hour", "sil_architecture": "hardware SIL", "sil_systematic": "systematic SIL",
    "waiver_note": "waiver",
}  # fmt: skip
_OPERATED = {
    "verdict": "verdict", "required_pfd": "required PFD", "required_pfh": "required PFH", "pfd": "PFD", "pfh": "PFH",
    "projected": "projected PFD or PFH", "demands": "demands", "demand_rate": "demands per year",
    "failed_demands": "failed demands", "spurious_trips": "spurious trips", "failed_tests": "failed tests",
    "late_tests": "late tests", "bypass_hours": "hours in bypass",
}  # fmt: skip
_DEVICE = {
    "failures": "failures", "hours": "hours in service", "design_rate": "design λDU", "rate": "λDU used",
    "rate_70": "70% bound of λDU",
}  # fmt: skip
_SCENARIO = {
    "frequency_without_sif": "frequency without the SIF", "tolerable_frequency": "tolerable frequency",
    "required_pfd": "required PFD", "required_pfh": "required PFH", "required_sil": "required SIL",
    "frequency_with_sif": "frequency with the SIF", "tolerable": "tolerable",
}  # fmt: skip


class ChangedResult(NamedTuple):
    """One verdict, figure or finding that differs, with its old and new values as they are printed."""

    subject: str
    figure: str
    old: str
    new: str


def is_same(old: Any, new: Any) -> bool:
    """Whether two values are equal. Two floats may differ by a relative 1e-7."""
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_CLOSE, abs_tol=1e-300)
    return bool(old == new)


def _is_same_waiver(old: str | None, new: str | None) -> bool:
    """Whether two waiver notes say the same. Format 1 has other words, and five digits in place of three."""
    if not (old and new) or old.startswith(_FORMAT_1_WAIVER) == new.startswith(_FORMAT_1_WAIVER):
        return old == new
    first, second = (x.partition(" waiver of ")[2].partition(" Without it") for x in (old, new))
    before, after = ([float(x) for x in _FIGURE.findall(parts[2])] for parts in (first, second))
    return (
        first[0] == second[0]
        and len(before) == len(after)
        and all(math.isclose(x, y, rel_tol=5.1e-3) for x, y in zip(before, after, strict=True))
    )


def changed_results(old: Content, new: Content, renamed: dict[str, str] | None = None) -> list[ChangedResult]:
    """The verdicts, main figures and findings that differ, the verdicts first.

    `renamed` gives old HAZOP IDs their new ones.
    """
    before, after = dict(_figures(old, renamed or {})), dict(_figures(new, {}))
    found = []
    for subject in {**after, **before}:
        if subject not in before or subject not in after:
            states = (
                x[subject].get("verdict", "present") if subject in x else "absent" for x in (before, after)
            )
            found.append(
                ChangedResult(subject, "verdict" if subject.startswith("SIF ") else "in the study", *states)
            )
            continue
        for name, value in after[subject].items():
            same = _is_same_waiver if name == "waiver" else is_same
            if name in before[subject] and not same(earlier := before[subject][name], value):
                found.append(ChangedResult(subject, name, *_shown(name, earlier, value)))
    found.sort(key=lambda move: move.figure != "verdict")
    return found + list(_findings(_cases(old, renamed or {}), _cases(new, {})))


def _figures(content: Content, renamed: dict[str, str]) -> Iterator[tuple[str, dict[str, Any]]]:
    def some(record: Content | None, names: dict[str, str] | str) -> dict[str, Any]:
        pairs = names.items() if isinstance(names, dict) else ((x, x) for x in names.split())
        return {name: record[key] for key, name in pairs if record and key in record}

    for sif in content["sifs"]:
        best = next((x["summary"] for x in sif["upgrades"] if x["recommended"]), "none")
        checks = {f"check of {x['name']}": x["status"] for x in sif["checks"]}
        yield (
            f"SIF {sif['id']}",
            some(sif, _SIF) | checks | {"recommended upgrade": "; ".join(sorted(best.split("; ")))},
        )
        for row in sif["subsystems"]:
            yield (
                f"Subsystem {sif['id']} / {row['id']}",
                some(row, {"pfd": "PFD"} if sif["mode"] == "low" else {"pfh": "PFH"}),
            )
    operations = content.get("operations") or {"sifs": [], "devices": []}
    for x in operations["sifs"]:
        overdue = ", ".join(sorted(x["overdue"])) or "none"
        yield f"SIF {x['id']} as operated", some(x, _OPERATED) | {"overdue tests": overdue}
    for x in operations["devices"]:
        yield f"Device {x['device']} as operated", some(x, _DEVICE)
    for x in content["scenarios"]:
        joint = {f"{name}, with shared equipment": y for name, y in some(x["dependence"], _SCENARIO).items()}
        yield f"Scenario {x['id']}", some(x, _SCENARIO) | joint
    for x in content["hazop"]:
        residual = {"residual risk": x["residual"] and x["residual"]["risk"]}
        yield (
            f"HAZOP {renamed.get(x['id'], x['id'])}",
            some(x, "severity likelihood frequency risk") | residual,
        )
    own_trees = {sif["tree"] for sif in content["sifs"]}
    yield from (
        (f"Tree {x['top']}", some(x, "probability frequency"))
        for x in content["trees"]
        if x["top"] not in own_trees
    )
    for model in (*content["event_trees"], *content["nets"]):
        for x in model["endings"]:
            yield (
                f"Ending {model['id']} / {x['name']}",
                some(x, "probability") | some(x["with_sif"], "frequency risk"),
            )
    for x in content["outcomes"]:
        zones = {f"metres to {z['label']}{', screened' * z['screened']}": z["distance"] for z in x["zones"]}
        yield f"Outcome {x['id']}", some(x, "severity") | zones


def _shown(name: str, old: Any, new: Any) -> list[str]:
    def show(value: Any, other: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int) and "SIL" in name:
            return "no SIL" if not value and "required" in name else sil_name(value)
        if not isinstance(value, float):
            return UNKNOWN if value is None else str(value)
        if name.startswith(("metres", "hours")):
            return decimal(value)
        return scientific(value, against=other if isinstance(other, float) else None)

    values, texts = (old, new), [show(old, new), show(new, old)]
    return texts if texts[0] != texts[1] else [f"{x:.9g}" if isinstance(x, float) else str(x) for x in values]


def _cases(content: Content, renamed: dict[str, str]) -> dict[tuple[str, str], Counter[str]]:
    found: dict[tuple[str, str], Counter[str]] = {}
    for finding in content["findings"]:
        state = f"waived {finding['level']}" if finding["waived"] else finding["level"]
        for case in finding["cases"]:
            found.setdefault((finding["code"], renamed.get(case["subject"], case["subject"])), Counter())[
                state
            ] += 1
    return found


def _findings(*sides: dict[tuple[str, str], Counter[str]]) -> Iterator[ChangedResult]:
    for key in {**sides[1], **sides[0]}:
        old, new = (
            ", ".join(state + (f" × {n}" if n > 1 else "") for state, n in sorted(side.get(key, {}).items()))
            or "none"
            for side in sides
        )
        if old != new:
            yield ChangedResult(f"Finding {key[0]}", key[1], old, new)


def differences(attached: Content, recomputed: Content) -> Iterator[str]:
    """A message for every value that differs between attached and recomputed results, with its JSON path."""
    for key in (
        recomputed.keys() - {"digest", "version", "inputs", "kept"} | attached.keys() - recomputed.keys()
    ):
        yield from _walk(key, attached.get(key), recomputed.get(key))


def _walk(path: str, old: Any, new: Any) -> Iterable[str]:
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from _walk(f"{path}.{key}", old.get(key), new.get(key))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, (first, second) in enumerate(zip(old, new, strict=True)):
            name = second.get("id", number) if isinstance(second, dict) else number
            yield from _walk(f"{path}[{name}]", first, second)
    elif not is_same(old, new):
        yield f"{path}: the report has {str(old)[:60]}, and its inputs give {str(new)[:60]}."
