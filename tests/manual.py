"""Writes the generated pages of the manual: `python -m tests.manual`."""

import math

from riskflow import tables
from riskflow.notation import listing
from riskflow.results.finding_codes import CODES, SECTIONS
from riskflow.tables import records
from riskflow.tables.library import IPL_CREDITS
from tests import comparisons
from tests.oracles import brute_force, joint
from tests.support import campaign
from tests.support.helpers import ROOT

COLUMNS = ROOT / "docs" / "columns.md"
FINDINGS = ROOT / "docs" / "findings.md"
VALIDATION = ROOT / "docs" / "validation.md"
NOTICE = "`python -m tests.manual` writes this page"


def grid(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def columns_page():
    def describe(columns, word):
        rows = [
            [
                f"**{column.name}**" if column.required else column.name,
                column.kind.hint,
                column.meaning,
                ", ".join(filter(None, [column.spellings, column.loose and f"*{column.loose}*"])),
            ]
            for column in columns
        ]
        return grid([word, "Value", "Meaning", "Also spelt"], rows)

    def further(columns):
        lead = "These are read too, and are not in the starter workbook:"
        return [lead, describe(columns, "Column")] if columns else []

    parts = [
        "# Columns",
        "Required columns are in bold. A spelling in italics counts only where the sheet has no surer one. "
        "Headers are also [matched by their words](reading.md#headers), so the spellings are not all that is read. "
        'A column whose value is "compared" holds [the team\'s own result](reading.md#the-teams-own-results). '
        f"{NOTICE} from the declarations that the reader uses.",
        "## Study",
        "Two columns, **Key** and **Value**, with a row for each setting.",
        describe(tables.SETTINGS.columns, "Key"),
        "These keys are for [site records](records.md), and are not in the starter workbook:",
        describe(tables.SETTINGS.also, "Key"),
    ]
    for table in tables.TABLES[1:]:
        parts += [f"## {table.name}", f"One row is {table.row}.", describe(table.columns, "Column")]
        parts += further(table.also)
    flat, sources = tables.SIL_SHEET, (tables.SUBSYSTEMS, tables.DEVICES, tables.SIFS)
    listed = {column.name for table in sources for column in table.columns}
    columns = flat.by_field.values()
    parts += [
        f"## {flat.name}",
        f"One row is {flat.row}. This [flat sheet](reading.md#a-flat-sil-sheet) takes these columns of "
        f"Subsystems, Devices and SIFs: {', '.join(x.name for x in columns if x.name in listed)}.",
        "It may also have:",
        describe([x for x in columns if x.name not in listed], "Column"),
        f"## {IPL_CREDITS.name}",
        f"Only a [library](libraries.md) has this table. One row is {IPL_CREDITS.row}.",
        describe(IPL_CREDITS.columns, "Column"),
    ]
    for table in records.TABLES:
        about = f"One row is {table.row}. It is for [site records](records.md), and is not in the starter workbook."
        parts += [f"## {table.name}", about, describe(table.by_field.values(), "Column")]
    return "\n\n".join(parts) + "\n"


def findings_page():
    def table(codes):
        rows = ([f"`{x.name}`", "doubt" if x.is_doubt else x.level, x.meaning] for x in codes)
        return grid(["Code", "Level", "Meaning"], rows)

    sections = "\n\n".join(f"## {name}\n\n{table(codes)}" for name, codes in SECTIONS.items())
    fixed = listing(f"`{x.name}`" for x in CODES.values() if not x.can_be_waived)
    return f"""# Findings

{NOTICE}. It lists the code of every finding that a report can hold.

A finding points out something in the study, and changes no figure. It has one of these levels:

- An **error** keeps the SIFs that it concerns from passing, until it is corrected or [waived](verdicts.md#waivers).
- A **warning** should be looked at, and a **note** is for information. Neither changes a verdict.
- A **[doubt](verdicts.md#doubts)** becomes an error if the SIF would miss its requirement with the unfavourable
  figure, and a note if it would not. For a SIF that fails anyway, a doubt is not weighed, and is usually a warning.

More than ten findings of one kind are shown as one, and `results.xlsx` lists every case. Many findings about the
reading are [questions](reading.md#questions), which a row of a Columns or Sheets table answers.

These cannot be waived: {fixed}.

{sections}
"""


def validation_page():
    def largest(pairs):
        return [len(pairs), f"largest difference {max(pair.error for pair in pairs):.3%}"]

    def two_digits(pairs):
        return [len(pairs), f"{sum(pair.agrees_to_two_digits for pair in pairs)} agree to their two digits"]

    agreeing = sum(comparisons.matches_brute_force(*brute_force.random_tree(seed)) for seed in range(80))
    aralia = comparisons.aralia()
    pfd, pfh = comparisons.markov_pfd(), comparisons.markov_pfh()
    scenarios = [joint.random_scenario(seed) for seed in range(40)]
    matching = sum(
        all(map(math.isclose, joint.by_riskflow(*case), joint.enumerated(*case))) for case in scenarios
    )
    rows = [
        [
            "Tree probability, cut sets and importance",
            "Truth tables of random trees of up to 14 events",
            80,
            f"{agreeing} agree",
        ],
        [
            "Tree probability",
            "The Aralia industrial trees, by SCRAM 0.16.2 or as published",
            *largest([probability for probability, _ in aralia]),
        ],
        [
            "Cut-set count",
            "The same trees, as published",
            len(counts := [pair for _, pair in aralia if pair]),
            f"{sum(pair.actual == pair.expected for pair in counts)} agree",
        ],
        [
            "Joint frequencies",
            "Every state of random scenarios with shared equipment",
            40,
            f"{matching} agree",
        ],
        ["`mean-values`", "The two PFDs printed in Bouasla 2023", *largest(comparisons.bouasla())],
        [
            "`time-dependent`",
            "Skikda variants, recomputed separately",
            *largest(comparisons.skikda_time_dependent()),
        ],
        ["`time-dependent`", "The Markov model below", *largest(pfd)],
        ["`iec-61508-6` PFD", "Annex B, Tables B.2 to B.5", *two_digits(comparisons.annex_b_table("pfd"))],
        ["`iec-61508-6` PFD", "Annex B's worked examples", *two_digits(comparisons.annex_b_examples())],
        ["PFH by Annex B", "Annex B, Table B.13", *two_digits(comparisons.annex_b_table("pfh"))],
        [
            "`iec-61508-6` PFD and PFH",
            "Figures printed by The 61508 Association (Dolan 2024) and in Rockwell's manual 1715-UM001C",
            *largest(comparisons.published_figures()),
        ],
        ["PFH from the tree", "The Markov model below", *largest(pfh)],
        [
            "Spurious trip rate",
            "Berrah's Eq. 8 at Boukrouma's designs, recomputed",
            *largest(comparisons.boukrouma()),
        ],
    ]
    screening = [
        [model, pair.case, f"{pair.expected:g}", f"{pair.actual:.4g}"]
        for model, pair in comparisons.screening()
    ]
    markov = [
        [a.case, f"{a.expected:.3e}", *(f"{pair.actual / pair.expected - 1:+.2%}" for pair in (a, b))]
        for a, b in zip(pfd, pfh, strict=True)
    ]
    slips = len(campaign.SLIPS + campaign.SLIPS_SHOWN_BY_TOTALS)
    return f"""# Validation

{NOTICE} by running each comparison, and the tests assert on the same ones.
riskflow is not certified, and no assessor has reviewed it.

{grid(["What", "Compared with", "Cases", "Result"], rows)}

The Annex B values come from a public transcription (the Myrkh/PRISM_SIL_ENGINE repository), not from the
printed standard. PFDs above 0.1, and four PFH cells that disagree with the annex's own formula, are left
out. The tables are not shipped: set `RISKFLOW_REFERENCE` to a folder that holds
`reference/iec61508-6-pfd.csv` and `reference/iec61508-6-pfh.csv`, or those two tests skip. The Aralia trees
(the openpra-org/aralia-fault-tree-dataset repository, CC BY-SA 4.0) go in `reference/aralia/`, with `expected.csv`.

The tests compare the exact front with Berrah's 499 designs as recomputed separately, and fronts, cheapest
upgrades and sets of measures with brute force on random problems. Where SCRAM is installed, they also
compare Open-PSA expressions, CCF groups, importance and the trees
exported from the example studies with it.

## The Markov model

`tests/oracles/markov.py` follows every channel's state through exponential repairs, common-cause shocks and each
test, and shares no code with riskflow. A positive difference means that riskflow is the more pessimistic.

{grid(["Case", "Markov PFD", "PFD difference", "PFH difference"], markov).replace("-0.00%", "+0.00%")}

## Slips and clutter

`python -m tests.benchmarks.campaign` makes random studies whose verdict is known from the simplified formulas.
Each that fails gets one of {slips} slips, such as a dropped row, a lost unit or sign, a zero, a reworded consequence
or a duplicate. Each that is sound gets up to six of {len(campaign.CLUTTER)} kinds of clutter. The tests run a few
hundred cases, and the benchmark gave:

| Studies | Cases | Pass | Incomplete | Fail | Refused |
| --- | --- | --- | --- | --- | --- |
| Failing, with a slip | 10,000 | 0 | 4,433 | 3,862 | 1,705 |
| Sound, with clutter | 10,000 | 10,000 | 0 | 0 | 0 |

The seeds, from 9,900,000, were not used in writing the rules.
The slips and the rules have the same authors, so this shows only that these kinds are caught.
[Verdicts](verdicts.md#what-riskflow-cannot-see) lists those that leave no trace.

Language models were also asked to act as assessors, with the manual and no sight of the code. Each wrote two sound
studies and 50 disturbances that should stop a pass. Most were given one field, such as fault trees or headers, and
aimed at the gaps that the manual suggests. In the latest 14 such trials, 162 of 700 disturbances clearly got a wrong
pass, not counting the stated limits. Each trial found between 5 and 25. The three that chose the faults most often
met in practice found 5, 6 and 9, nearly all stated only in free text.

The rules were then extended from those cases, and 9 of the 162 still pass. That is no measure of the faults that
remain: a second trial of fault trees found 13 new ones, after the first had found 25.

Of 120 sound studies that were written to provoke false alarms, 21 raised one or were refused. One of those still does.

## Screening models

{grid(["Model", "Published example", "Printed", "riskflow"], screening)}

The books were not read in the original. The examples' inputs and answers are as quoted in the
elevenbrands/alchemai and OpenSRANE repositories. The flare's are from a third party's spreadsheet of the
API example, and its flame length is inferred from the flame centre there. Only class B of Briggs's rural
spreads has an example behind it; the others follow Tables 19-6 and 19-7 of *Fundamentals of Air Pollution*, 3rd ed.
Unchoked flow is tested against Bernoulli at small pressures. The dense-gas criterion has no example.

## Not compared with an outside source

These are tested only against closed forms or brute force: time in bypass, nested votes, shared equipment,
event trees, Petri nets, PFS, the PDS option, sensitivities and the Monte Carlo run.
The 1oo2D equation has one published value
behind it, and its PFH and trip rate have none. No result has been compared with a commercial tool.
"""


if __name__ == "__main__":
    for path, page in ((COLUMNS, columns_page), (FINDINGS, findings_page), (VALIDATION, validation_page)):
        path.write_text(page(), encoding="utf-8", newline="\n")
