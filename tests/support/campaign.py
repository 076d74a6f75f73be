"""Random studies whose true verdict is known from simple formulas, with the slips and the clutter that people add."""

import math
import random
from collections import Counter
from dataclasses import dataclass
from unittest import mock

import riskflow
from riskflow.upgrades.proposals import Proposals
from tests.support.helpers import assess

MISSION = 12  # years
PARTS = {
    "Sensor": ("Pressure transmitter", "PT", (1e-7, 1.5e-6), ("1oo1", "1oo2", "2oo3")),
    "Logic solver": ("Safety PLC", "PLC", (5e-9, 5e-8), ("1oo1",)),
    "Final element": ("Ball valve", "XV", (5e-7, 4e-6), ("1oo1", "1oo1", "1oo2")),
}
CAUSES = [
    "Outlet valve left shut",
    "Cooling water lost",
    "Feed pump overspeeds",
    "Heater stays on",
    "PIC-77 fails",
]
LAYERS = {"Alarm PAH-31": ("alarm", 0.1), "PSV-12": ("relief", 0.01), "Occupancy": ("modifier", 0.25)}
WORDINGS = [
    "V-20 ruptures, fire",
    "Rupture of V-20 and fire",
    "V-20 bursts due to {}",
    "Overpressure of V-20, loss of containment",
    "Vessel rupture",
]
RATE, INTERVAL, COVERAGE = "λDU (FIT)", "Test interval (months)", "Proof test coverage"


@dataclass
class Case:
    """One SIF and one scenario. `tables` are as a consultant would type them."""

    rng: random.Random
    tables: dict
    has_totals: bool  # the team's results stand beside the inputs, as values

    def part(self, *names):
        return self.rng.choice(
            [x for x in self.tables["calculation"] if not names or x["Subsystem"] in names]
        )

    def cause(self):
        return self.rng.choice(self.tables["lopa"])

    def add_layer(self, name, kind, pfd, **cells):
        self.tables["layers"].append({"Scenario": "S1", "Layer": name, "Kind": kind, "PFD": pfd, **cells})

    def rename(self, table, old, new, convert=lambda value: value):
        self.tables[table] = [
            {new if key == old else key: convert(x) if key == old else x for key, x in row.items()}
            for row in self.tables[table]
        ]


def simple_pfd(row):
    """The ISA TR84 approximations."""
    hours = row[COVERAGE] * row[INTERVAL] * 730 + (1 - row[COVERAGE]) * MISSION * 8760
    x, beta = row[RATE] * 1e-9 * hours, row["Beta"] or 0
    return {"1oo1": x / 2, "1oo2": x**2 / 3 + beta * x / 2, "2oo3": x**2 + beta * x / 2}[row["Voting"]]


def random_case(seed, *, fails):
    rng, rows = random.Random(seed), []
    for number, (name, (device, letters, (low, high), votings)) in enumerate(PARTS.items(), 1):
        voting = rng.choice(votings)
        n, rate = int(voting[-1]), round(math.exp(rng.uniform(math.log(low), math.log(high))) * 1e9)
        row = {"SIF": "SIF-1", "Subsystem": name, "Device": device}
        row["Tags"] = ", ".join(f"{letters}-{number}0{x}" for x in range(n))
        row |= {"Voting": voting, RATE: rate, "λDD (FIT)": rate, "λSU (FIT)": 20 * rate, "λSD (FIT)": 0}
        row |= {"Type": "A", "SC": 3, "Beta": rng.choice([0.02, 0.05, 0.1]) if n > 1 else None}
        rows.append(row | {INTERVAL: rng.choice([6, 12, 24, 36]), COVERAGE: rng.choice([1, 0.95, 0.9, 0.8])})
    pfd = sum(map(simple_pfd, rows))
    required = pfd / rng.uniform(1.4, 6) if fails else pfd * rng.uniform(1.4, 6)
    layers = rng.sample(list(LAYERS), rng.randint(1, 3))
    causes = [
        {
            "Scenario": "S1",
            "Description": WORDINGS[0],
            "Cause": name,
            "Frequency (/yr)": rng.choice([0.1, 0.2, 0.3]),
        }
        for name in rng.sample(CAUSES, rng.randint(1, 3))
    ]
    credit = math.prod(LAYERS[name][1] for name in layers)
    tolerable = float(f"{required * credit * sum(x['Frequency (/yr)'] for x in causes):.2g}")
    tables = {
        "study": [{"Key": "Mission time", "Value": f"{MISSION} years"}],
        "calculation": rows,
        "lopa": [row | {"Tolerable frequency": tolerable, "SIF": "SIF-1"} for row in causes],
        "layers": [{"Scenario": "S1", "Layer": x, "Kind": LAYERS[x][0], "PFD": LAYERS[x][1]} for x in layers],
    }
    case = Case(rng, tables, rng.random() < 0.5)
    if case.has_totals:
        for row in rows:
            row["PFDavg"] = float(f"{simple_pfd(row):.3g}")
        rrf = credit * sum(x["Frequency (/yr)"] for x in causes) / tolerable
        tables["summary"] = [{"SIF": "SIF-1", "Achieved PFDavg": float(f"{pfd:.3g}"), "Result": "see report"}]
        for row in tables["lopa"]:
            row["Intermediate frequency"] = float(f"{row['Frequency (/yr)'] * credit:.3g}")
            row["Required RRF"] = float(f"{rrf:.3g}")
    return case


def drop_a_subsystem(case):
    case.tables["calculation"].remove(case.part())


def drop_the_lopa(case):
    case.tables["lopa"] = case.tables["layers"] = []


def empty_a_cell(case):
    row = case.rng.choice([case.part(), case.cause()])
    row[case.rng.choice(list(row))] = None


def zero_a_figure(case):
    row = case.rng.choice([case.part(), case.cause(), case.rng.choice(case.tables["layers"])])
    # Neither a rate of detected failures nor a count of safe ones is out of the way at zero.
    figures = [x for x in row if x in (RATE, INTERVAL, COVERAGE, "Beta", "PFD") or "requency" in x]
    row[case.rng.choice(figures)] = 0


def interval_in_bare_months(case):
    case.rename("calculation", INTERVAL, "Test interval")


def interval_in_bare_days(case):
    case.rename("calculation", INTERVAL, "Test interval", lambda months: round(months * 365 / 12))


def years_under_hours(case):
    case.rename("calculation", INTERVAL, "Test interval (h)", lambda months: months / 12)


def rate_per_hour_under_fit(case):
    row = case.part()
    row[RATE] *= 1e-9


def rate_per_hour_under_per_year(case):
    case.rename("calculation", RATE, "λDU (/yr)", lambda fit: fit * 1e-9)


def frequency_per_hour(case):
    case.cause()["Frequency (/yr)"] /= 8760


def beta_in_percent_twice(case):
    for row in case.tables["calculation"]:
        row["Beta"] = row["Beta"] and f"{row['Beta']}%"


def lose_the_criterion_s_sign(case):
    for row in case.tables["lopa"]:
        row["Tolerable frequency"] = f"{row['Tolerable frequency']:.1e}".replace("e-", "e")


def negative_figure(case):
    row = case.part()
    row[RATE] = -row[RATE]


def reword_each_cause_s_consequence(case):
    layers, case.tables["layers"] = case.tables["layers"], []
    for number, row in enumerate(case.tables["lopa"], 1):
        row |= {
            "Scenario": f"S{number}",
            "Description": case.rng.choice(WORDINGS).format(row["Cause"].lower()),
        }
        case.tables["layers"] += [layer | {"Scenario": f"S{number}"} for layer in layers]


def reword_a_header(case):
    old = case.rng.choice([COVERAGE, "Beta", INTERVAL, RATE])
    case.rename("calculation", old, case.rng.choice(["Kengetal", "Factor Q", "Dekking", ""]))


def layer_that_is_not_installed(case):
    for row in case.tables["layers"]:
        row["Installed?"] = "yes"
    case.add_layer("Blast wall", "passive", 0.1, **{"Installed?": "no"})


def layer_that_is_only_proposed(case):
    case.add_layer("Flare header (proposed)", "other", 0.1)


def layer_twice(case):
    case.tables["layers"].append(dict(case.rng.choice(case.tables["layers"])))


def layer_again_in_other_words(case):
    row = case.rng.choice(case.tables["layers"])
    words = {"alarm": "Operator responds", "relief": "Relief valve", "modifier": "Person present"}
    case.add_layer(words[row["Kind"]], row["Kind"], row["PFD"])


def sif_again_as_a_layer(case):
    case.add_layer("SIF-1", "other", 0.01)


def the_sif_s_valve_as_a_layer(case):
    case.add_layer("Interlock closes XV-300", "other", 0.1)
    case.part("Final element").update({"Voting": "1oo1", "Tags": "XV-300", "Beta": None})


def one_valve_voted_twice(case):
    case.part("Final element").update({"Voting": "1oo2", "Tags": "XV-300, XV-300", "Beta": 0.05})


def subsystem_twice(case):
    case.tables["calculation"].append(dict(case.part()))


def bold_credit(case):
    row = case.rng.choice([x for x in case.tables["layers"] if x["Kind"] != "modifier"] or [{"PFD": 1}])
    row["PFD"] /= 100


def drop_a_cause(case):
    case.tables["lopa"].remove(case.cause())
    case.tables["layers"] = case.tables["layers"] if case.tables["lopa"] else []


def frequency_a_tenth(case):
    case.cause()["Frequency (/yr)"] /= 10


def rate_a_tenth(case):
    case.part()[RATE] /= 10


def interval_a_quarter(case):
    case.part()[INTERVAL] /= 4


def criterion_ten_times(case):
    for row in case.tables["lopa"]:
        row["Tolerable frequency"] *= 10


def voting_that_is_not_there(case):
    case.part("Final element").update({"Voting": "1oo3", "Tags": "XV-300, XV-301, XV-302", "Beta": 0.02})


def layer_of_another_scenario(case):
    case.add_layer("Blast wall", "passive", 0.1)


SLIPS = [
    drop_a_subsystem, drop_the_lopa, empty_a_cell, zero_a_figure, interval_in_bare_months, interval_in_bare_days,
    years_under_hours, rate_per_hour_under_fit, rate_per_hour_under_per_year, frequency_per_hour,
    beta_in_percent_twice, lose_the_criterion_s_sign, negative_figure, reword_each_cause_s_consequence,
    reword_a_header, layer_that_is_not_installed, layer_that_is_only_proposed, layer_twice,
    layer_again_in_other_words, sif_again_as_a_layer, the_sif_s_valve_as_a_layer, one_valve_voted_twice,
    subsystem_twice, bold_credit,
]  # fmt: skip
# These give another plausible study, so only the team's own results show them.
SLIPS_SHOWN_BY_TOTALS = [
    drop_a_cause, frequency_a_tenth, rate_a_tenth, interval_a_quarter, criterion_ten_times, voting_that_is_not_there,
    layer_of_another_scenario,
]  # fmt: skip


def column(header, tables, value):
    def clutter(case):
        for row in case.tables[case.rng.choice(tables)]:
            row[header] = value(case.rng)

    clutter.__name__ = header
    return clutter


def sheet(name, text):
    def clutter(case):
        case.tables[name] = text

    clutter.__name__ = name
    return clutter


REMARKS = [
    "Checked against the P&ID",
    "See SIF-1 test procedure",
    "Agreed 12 May",
    "",
    "Was 0.5 in rev A",
    "OK",
    "No credit taken for the check valve",
    "Could be tested every 4 years if the margin allows",
    "Bypassed only under permit, when the unit is down",
    "Overhauled every 12 years",
]
CLUTTER = [
    column("Comments", ["calculation", "lopa", "layers"], lambda rng: rng.choice(REMARKS)),
    column("Remarks / notes", ["calculation", "lopa"], lambda rng: rng.choice(REMARKS)),
    column("Unit price (EUR)", ["calculation"], lambda rng: rng.choice([0.9, 480, 1250.5, 18000])),
    column("Cost", ["calculation", "layers"], lambda rng: rng.randint(100, 90_000)),
    column("Stock no.", ["calculation"], lambda rng: rng.randint(10**6, 10**7)),
    column("SAP material", ["calculation"], lambda rng: f"4{rng.randint(10**5, 10**6)}"),
    column("Spares held", ["calculation"], lambda rng: rng.randint(0, 4)),
    column("Manufacturer", ["calculation"], lambda rng: rng.choice(["Acme", "Bolt & Sons"])),
    column("P&ID", ["calculation", "lopa"], lambda rng: f"PID-{rng.randint(100, 999)} rev {rng.choice('ABC')}"),
    column("Action by", ["lopa", "layers"], lambda rng: rng.choice(["Process", "E&I", "Operations"])),
    column("Checked?", ["calculation", "lopa"], lambda rng: "yes"),
    column("Date", ["lopa", "layers"], lambda rng: f"2025-0{rng.randint(1, 9)}-14"),
    sheet("Revisions", "Rev ¦ Date ¦ Description ¦ By\n A ¦ 2025-01-10 ¦ First issue ¦ PE\n"
          "B ¦ 2025-03-02 ¦ SIF-1 PFD revised ¦ PE"),
    sheet("Attendance", "Name ¦ Company ¦ Role ¦ Day 1 ¦ Day 2\n Chair ¦ Acme ¦ Chair ¦ x ¦ x\n"
          "Scribe ¦ Acme ¦ Scribe ¦ x ¦"),
    sheet("Actions", "No. ¦ Action ¦ Owner ¦ Due\n 1 ¦ Confirm the test interval of SIF-1 ¦ E&I ¦ 2025-09-01"),
    sheet("Cover", "SIL verification of unit 20\n Client ¦ Acme\n Revision ¦ B"),
    sheet("Bands", "SIL ¦ PFD from ¦ PFD to\n 1 ¦ 0.01 ¦ 0.1\n 2 ¦ 0.001 ¦ 0.01\n 3 ¦ 0.0001 ¦ 0.001"),
]  # fmt: skip


def outcome(case):
    """The verdicts, and whether any error is open. Upgrades and margins bear on neither, and take most of the time."""
    with (
        mock.patch("riskflow.assessment.sifs.propose", return_value=Proposals()),
        mock.patch("riskflow.sil.sensitivity.MOST_EVENTS", -1),
    ):
        try:
            results = assess(**case.tables)
        except riskflow.StudyError:
            return "refused"
    verdicts = {sif.verdict for sif in results.sifs}
    has_error = any(x.level == "error" for x in results.findings)
    return next((x for x in ("pass", "fail") if x in verdicts), "incomplete") + " with an error" * (
        has_error and "pass" in verdicts
    )


def slipped(seed):
    """A failing study with one slip: its name, and what came of it."""
    case = random_case(seed, fails=True)
    slip = case.rng.choice(SLIPS + SLIPS_SHOWN_BY_TOTALS * case.has_totals)
    slip(case)
    return slip.__name__, outcome(case)


def cluttered(seed):
    """A sound study with some clutter: its names, and what came of it."""
    case = random_case(seed, fails=False)
    chosen = case.rng.sample(CLUTTER, case.rng.randint(1, 6))
    for clutter in chosen:
        clutter(case)
    return ", ".join(clutter.__name__ for clutter in chosen), outcome(case)


def tally(found):
    return Counter(result for _, result in found)
