"""The cells beside a layer's figure, in a LOPA form and in a wide worksheet."""

import csv

import pytest

import riskflow
from tests.support.helpers import write
from tests.verdict.test_conditions import SOUND

TOP = [
    ["Scenario", "A"],
    ["Consequence", "Tank overflows"],
    ["Tolerable frequency", 5e-6],
    ["Initiating event", "Wrong quantity entered"],
    ["Initiating event frequency (/yr)", 0.1],
    ["SIF", "SIF-1"],
]
HEADERS = ["Layer", "Type", "Tags", "PFD", "Applies to", "Credited", "Installed", "Source"]
BUND = ["Bund round the tank", "passive", "", 0.1, "", "yes", "yes", "Site standard"]
ALARM = dict(
    zip(HEADERS, ["High level alarm", "alarm", "LT-205", 0.1, "", "yes", "yes", "Site standard"], strict=True)
)


def assessed(folder, rows, **tables):
    write(folder, **{x: SOUND[x] for x in ("devices", "sifs", "subsystems")} | tables)
    with (folder / "worksheet.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return riskflow.assess(riskflow.load_study(folder))


def form(**cells):
    return [*TOP, [], HEADERS, BUND, list((ALARM | cells).values())]


def test_a_table_of_layers_in_a_form_is_read_whole(tmp_path):
    results = assessed(tmp_path, form())
    layers = [(x.name, x.kind, x.tags, x.pfd) for x in results.scenarios[0].causes[0].layers]
    assert layers == [
        ("Bund round the tank", "passive", (), 0.1),
        ("High level alarm", "alarm", ("LT-205",), 0.1),
    ]
    assert results.sifs[0].verdict == "pass"


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"Credited": "no"}, "fail"),
        ({"Applies to": "environment"}, "fail"),
        ({"Installed": "no"}, "incomplete"),
    ],
)
def test_a_cell_beside_a_form_s_layer_takes_effect(tmp_path, cells, verdict):
    rows = [*form(**cells)]
    rows.insert(2, ["Category", "safety"])
    assert assessed(tmp_path, rows).sifs[0].verdict == verdict


def test_a_form_gives_its_cause_s_tags(tmp_path):
    rows = form()
    rows.insert(4, ["Initiating event tags", "LT-101"])
    results = assessed(tmp_path, rows)
    assert results.scenarios[0].causes[0].tags == ("LT-101",)
    assert results.sifs[0].verdict == "incomplete"


@pytest.mark.parametrize(("name", "verdict"), [("None", "incomplete"), ("Relief valve", "pass")])
def test_a_form_s_layer_that_is_none_earns_no_credit(tmp_path, name, verdict):
    rows = [*TOP, [], ["IPL 1", "Bund", 0.1], ["IPL 2", name, 0.1]]
    assert assessed(tmp_path, rows).sifs[0].verdict == verdict


def test_a_pfd_in_a_description_is_no_second_credit(tmp_path):
    row = SOUND["lopa"][0] | {"Other IPL description": "Bund (PFD 0.1)", "Other IPL PFD": 0.1}
    results = assessed(tmp_path, [list(row), list(row.values())])
    assert [x.pfd for x in results.scenarios[0].causes[0].layers] == [0.1]


@pytest.mark.parametrize(("number", "verdict"), [(1, "incomplete"), (2, "pass")])
def test_one_tag_with_a_quantity_of_one_is_no_vote(tmp_path, number, verdict):
    cells = {"SIF": "SIF-1", "Test interval": "1 year", "λDD": 0, "λSU": 3e-6, "λSD": 0, "Type": "A", "SC": 3}
    parts = [
        ("Sensor", "LT-101", "1oo1", 1, 1e-7),
        ("Logic", "PLC-1", "1oo1", 1, 2e-8),
        ("Valve", "XV-101", "1oo2", number, 6e-7),
    ]
    sheet = [
        cells
        | {
            "Subsystem": x,
            "Device": x,
            "Tags": tag,
            "Voting": vote,
            "Qty": n,
            "λDU": rate,
            "Beta": 0.1,
            "Target PFD": 2e-3,
        }
        for x, tag, vote, n, rate in parts
    ]
    assert riskflow.assess(riskflow.load_study(write(tmp_path, calculation=sheet))).sifs[0].verdict == verdict


@pytest.mark.parametrize(
    ("label", "sound", "against"),
    [
        ("Alarm independent of initiating event?", "Yes", "No"),
        ("Operator time available (min)", 30, 4),
        ("SIL selected by team", "SIL 2", "SIL 3"),
    ],
)
def test_an_answer_on_a_form_counts(tmp_path, label, sound, against):
    rows = [*TOP, [], ["IPL 1", "Bund", 0.1], ["IPL 2", "High level alarm", 0.1], []]
    results = [assessed(tmp_path / str(n), [*rows, [label, x]]) for n, x in enumerate((sound, against))]
    assert [x.sifs[0].verdict for x in results] == ["pass", "incomplete"]


@pytest.mark.parametrize(
    ("cells", "verdict"), [({}, "pass"), ({"TMEL": 5e-7}, "incomplete"), ({"SIF": "SIF-2"}, "incomplete")]
)
def test_a_summary_is_held_against_its_worksheet(tmp_path, cells, verdict):
    row = {"Scenario": "A", "SIF": "SIF-1", "TMEL": 5e-6, "Required RRF": 200} | cells
    footer = {"Scenario": "Number of SIFs", "SIF": 1}
    results = assessed(tmp_path, form(), summary=[row, footer], sifs=[{"SIF": "SIF-1"}, {"SIF": "SIF-2"}])
    assert results.sifs[0].verdict == verdict


@pytest.mark.parametrize(
    ("label", "columns"),
    [
        ("Probability of personnel in affected area", []),
        ("Factor K", [{"Header": "Factor K", "Column": "Modifier"}]),
    ],
)
def test_a_modifier_on_a_form_is_credited(tmp_path, label, columns):
    cause = (
        assessed(tmp_path, [*TOP, [label, 0.5], [], ["IPL 1", "Bund", 0.1]], columns=columns)
        .scenarios[0]
        .causes[0]
    )
    assert [(x.kind, x.pfd) for x in cause.layers if x.name == label] == [("modifier", 0.5)]


@pytest.mark.parametrize(("credited", "pfds"), [("yes", [0.1, 0.1]), ("no", [0.1, 1.0])])
def test_a_table_of_layers_serves_each_cause_across_a_form(tmp_path, credited, pfds):
    rows = [
        *TOP[:3],
        TOP[5],
        ["Initiating event", "Wrong quantity entered", "Wrong tank chosen"],
        ["Initiating event frequency (/yr)", 0.05, 0.05],
        [],
        ["Layer", "PFD", "PFD", "Tags", "Credited"],
        ["Bund round the tank", 0.1, 0.1, "", "yes"],
        ["High level alarm", 0.1, 0.1, "LT-205", credited],
    ]
    for cause in assessed(tmp_path, rows).scenarios[0].causes:
        assert [x.pfd for x in cause.layers] == pfds
        assert cause.layers[1].tags == ("LT-205",)


@pytest.mark.parametrize(("minutes", "verdict"), [(4, "incomplete"), (30, "pass")])
def test_a_table_of_layers_gives_the_time_to_respond(tmp_path, minutes, verdict):
    rows = [*TOP, [], [*HEADERS, "Time to respond (min)"], BUND, [*ALARM.values(), minutes]]
    assert assessed(tmp_path, rows).sifs[0].verdict == verdict


@pytest.mark.parametrize(
    ("causes", "layers"), [("1", [2, 1]), ("1, 2", [2, 2]), ("Wrong tank chosen", [1, 2])]
)
def test_a_form_says_which_causes_a_layer_is_for(tmp_path, causes, layers):
    rows = [
        *TOP[:3],
        TOP[5],
        ["Initiating event 1", "Wrong quantity entered"],
        ["Initiating event 1 frequency (/yr)", 0.05],
        ["Initiating event 2", "Wrong tank chosen"],
        ["Initiating event 2 frequency (/yr)", 0.05],
        [],
        ["Protection layer", "PFD", "Applies to cause"],
        ["High level alarm", 0.1, causes],
        ["Bund round the tank", 0.1, "All"],
    ]
    assert [len(x.layers) for x in assessed(tmp_path, rows).scenarios[0].causes] == layers


@pytest.mark.parametrize(("pfd", "verdict"), [(0.01, "incomplete"), (0.05, "pass")])
def test_a_subtotal_is_no_further_layer(tmp_path, pfd, verdict):
    rows = [*TOP, [], ["Protection layer", "PFD"], ["Preventive layers", pfd], ["Alarm", 0.1], ["Bund", 0.1]]
    rows[2] = ["Tolerable frequency", 5e-7]
    assert assessed(tmp_path, rows).sifs[0].verdict == verdict


@pytest.mark.parametrize(
    ("unit", "frequency"), [("per month", 1.2), ("/yr", 0.1), ("From the site's log", 0.1)]
)
def test_a_form_s_frequency_takes_the_unit_beside_it(tmp_path, unit, frequency):
    rows = form()
    rows[4] = ["Initiating event frequency", 0.1, unit]
    assert assessed(tmp_path, rows).scenarios[0].causes[0].frequency == pytest.approx(frequency)


@pytest.mark.parametrize(
    ("title", "layers"), [("Other safeguards (for information)", 1), ("Other safeguards", 2)]
)
def test_safeguards_for_information_take_no_credit(tmp_path, title, layers):
    rows = [*TOP, [], ["IPL 1", "High level alarm", 0.1], [title], ["Bund round the tank", 0.01]]
    assert len(assessed(tmp_path, rows).scenarios[0].causes[0].layers) == layers
