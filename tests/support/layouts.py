"""One small study, its figures worked out without riskflow, and the many ways in which a team might lay it out."""

import math
import random
from dataclasses import dataclass
from typing import NamedTuple

import openpyxl

from tests.support.helpers import rows_of

YEAR = 8760
MISSION_YEARS = 12  # a whole number of each test interval


def typed(text):
    """A cell of a table in text, as Excel would take it."""
    if not isinstance(text, str):
        return text
    try:
        return float(text) if "." in text or "e" in text.lower() else int(text)
    except ValueError:
        return text or None


def book_of(sheets):
    """A sheet is a list of rows, or text with ¦ between its cells, whose numbers become numbers."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in ([typed(x) for x in line] for line in rows_of(rows)) if isinstance(rows, str) else rows:
            sheet.append(row)
    return book


def save(path, sheets, hidden=()):
    """`sheets` is a workbook, or its sheets by name. Gives the folder."""
    book = book_of(sheets) if isinstance(sheets, dict) else sheets
    for name in hidden:
        book[name].sheet_state = "hidden"
    path.parent.mkdir(parents=True, exist_ok=True)
    book.save(path)
    return path.parent


# The study


class Cause(NamedTuple):
    name: str
    frequency: float
    layers: dict[str, float]

    @property
    def mitigated(self):
        return self.frequency * math.prod(self.layers.values())


class Scenario(NamedTuple):
    id: str
    deviation: str
    consequence: str
    tolerable: float
    sif: str
    causes: tuple[Cause, ...]

    @property
    def rrf(self):
        return sum(cause.mitigated for cause in self.causes) / self.tolerable


class Group(NamedTuple):
    role: str
    device: str
    tags: str
    voting: str
    fit: float
    months: int
    beta: float | None = None
    coverage: float = 1.0

    @property
    def pfd(self):
        """The textbook formulas. Only single devices have a test that misses faults."""
        rate, interval = self.fit * 1e-9, self.months * YEAR / 12
        if self.voting == "1oo1":
            return rate * (self.coverage * interval + (1 - self.coverage) * MISSION_YEARS * YEAR) / 2
        alone = ((1 - self.beta) * rate * interval) ** 2
        return alone * {"1oo2": 1 / 3, "2oo3": 1}[self.voting] + self.beta * rate * interval / 2


SLOTS = ("bpcs", "alarm", "relief", "presence")
SCENARIOS = (
    Scenario(
        "S1",
        "High level",
        "Methanol spills from the day tank",
        1e-4,
        "SIF-11",
        (
            Cause("Transfer pump left running", 0.1, {"alarm": 0.1, "presence": 0.5}),
            Cause("Tanker larger than ordered", 0.2, {"bpcs": 0.1, "alarm": 0.1, "presence": 0.5}),
        ),
    ),
    Scenario(
        "S2",
        "High pressure",
        "Autoclave bursts",
        1e-6,
        "SIF-12",
        (Cause("Nitrogen regulator sticks open", 0.08, {"relief": 0.01, "presence": 0.25}),),
    ),
    Scenario(
        "S3",
        "High temperature",
        "Thermal oil ignites",
        1e-5,
        "SIF-13",
        (
            Cause("Circulation pump seizes", 0.05, {"alarm": 0.1}),
            Cause("Strainer blocks", 0.03, {"bpcs": 0.1}),
        ),
    ),
)
SIFS = {
    "SIF-11": (
        Group("sensor", "Radar R5", "LT-110", "1oo1", 300, 12),
        Group("logic", "Trip amplifier A2", "LY-111", "1oo1", 40, 24),
        Group("final", "Ball valve B7", "XV-112", "1oo1", 600, 12, coverage=0.9),
    ),
    "SIF-12": (
        Group("sensor", "Transmitter P3", "PT-120A/B/C", "2oo3", 200, 24, 0.05),
        Group("logic", "Relay unit K8", "PY-121", "1oo1", 20, 48),
        Group("final", "Globe valve G4", "XV-122A/B", "1oo2", 900, 12, 0.1),
    ),
    "SIF-13": (
        Group("sensor", "Thermocouple T6", "TT-130A/B", "1oo2", 500, 12, 0.1),
        Group("logic", "Trip unit U9", "TY-131", "1oo1", 30, 24),
        Group("final", "Gas valve V1", "XV-132", "1oo1", 800, 6),
    ),
}
CAUSES = [(scenario, cause) for scenario in SCENARIOS for cause in scenario.causes]
PFDS = {sif: sum(group.pfd for group in groups) for sif, groups in SIFS.items()}
REQUIRED = {scenario.sif: 1 / scenario.rrf for scenario in SCENARIOS}

# Its wordings: English, Spanish and Portuguese, with | between the choices

LANGUAGES = ("en", "es", "pt")
WORDS = {
    "scenario": ("Scenario|Scenario No.|Scenario ID", "Escenario|Nº de escenario", "Cenário|Nº do cenário"),
    "deviation": ("Deviation|Deviations", "Desviación", "Desvio"),
    "consequence": ("Consequence|Consequences|Impact event description", "Consecuencia", "Consequência"),
    "tolerable": (
        "TMEL|Tolerable frequency (/yr)|Target mitigated event likelihood|TMEL (per year)",
        "Frecuencia tolerable|Frecuencia tolerable (1/año)",
        "Frequência tolerável|Frequência tolerável (/ano)",
    ),
    "cause": (
        "Initiating event|Initiating cause|Cause",
        "Evento iniciador|Causa",
        "Evento iniciador|Causa iniciadora",
    ),
    "frequency": (
        "IEF (/yr)|Initiating event frequency|Initiation likelihood|IE freq. (per year)",
        "Frecuencia del evento iniciador|Frecuencia (1/año)",
        "Frequência do evento iniciador|Frequência (/ano)",
    ),
    "bpcs": ("BPCS|BPCS PFD", "BPCS|Control básico (PFD)", "BPCS|Controle básico (PFD)"),
    "alarm": (
        "Alarms, etc.|Operator response to alarm|Alarm PFD",
        "Alarma|Alarmas (PFD)",
        "Alarme|Alarmes (PFD)",
    ),
    "relief": ("Relief valve|PSV|Pressure relief PFD", "Válvula de alivio|PSV", "Válvula de alívio|PSV"),
    "presence": (
        "Occupancy|Probability of personnel present|Occupancy factor",
        "Ocupación|Probabilidad de presencia",
        "Ocupação|Probabilidade de presença",
    ),
    "layer": ("IPL|IPL description|Protection layer", "Capa de protección|IPL", "Camada de proteção|IPL"),
    "layers": ("Independent protection layers", "Capas de protección", "Camadas de proteção"),
    "modifiers": ("Conditional modifiers", "Modificadores condicionales", "Modificadores condicionais"),
    "layer pfd": ("PFD|IPL PFD", "PFD", "PFD"),
    "safeguards": ("Safeguards|Existing safeguards", "Salvaguardas", "Salvaguardas"),
    "recommendation": ("Recommendations", "Recomendaciones", "Recomendações"),
    "intermediate": (
        "Intermediate event likelihood|Frequency without SIF",
        "Frecuencia intermedia",
        "Frequência intermediária",
    ),
    "rrf": ("Required RRF|RRF required", "RRF requerido", "RRF requerido"),
    "sif": ("SIF|SIF No.|SIF tag|SIF ID", "SIF|Nº SIF", "SIF|Nº da SIF"),
    "description": ("Description", "Descripción", "Descrição"),
    "probability": ("Probability", "Probabilidad", "Probabilidade"),
    "per year": ("Frequency (per year)", "Frecuencia (por año)", "Frequência (por ano)"),
    "subsystem": ("Subsystem|Sub-system", "Subsistema", "Subsistema"),
    "sensor": ("Sensor|Sensors|Initiator", "Sensor|Sensores", "Sensor|Sensores"),
    "logic": ("Logic solver", "Resolvedor lógico|Lógica", "Executor da lógica|Lógica"),
    "final": ("Final element|Final elements", "Elemento final", "Elemento final"),
    "device": ("Device|Make / Model|Component", "Dispositivo|Equipo", "Dispositivo|Equipamento"),
    "tags": ("Tag|Tags|Tag No.", "Tag|Etiqueta", "Tag"),
    "voting": ("Voting|Architecture|MooN", "Votación|Arquitectura", "Votação|Arquitetura"),
    "rate": ("λDU|Lambda DU|Dangerous undetected failure rate", "λDU|Lambda DU", "λDU|Lambda DU"),
    "interval": ("Proof test interval|TI|Test interval", "Intervalo de prueba", "Intervalo de teste"),
    "months": ("months", "meses", "meses"),
    "years": ("years", "años", "anos"),
    "hours": ("h|hours", "h|horas", "h|horas"),
    "beta": ("β|Beta|CCF beta", "β|Factor beta", "β|Fator beta"),
    "coverage": ("PTC|Proof test coverage", "Cobertura de prueba", "Cobertura do teste"),
    "type": ("Type|Type (A/B)", "Tipo", "Tipo"),
    "source": ("Data source|Source", "Fuente", "Fonte"),
    "pfd": ("PFDavg|PFD avg", "PFDavg", "PFDavg"),
    "total": ("Total PFDavg|SIF PFDavg", "PFDavg total", "PFDavg total"),
    "target": ("Target SIL|Required SIL", "SIL objetivo|SIL requerido", "SIL alvo|SIL requerido"),
    "mission": ("Mission time", "Tiempo de misión", "Tempo de missão"),
}
LAYER_NAMES = {
    "bpcs": "Independent control loop",
    "alarm": "Alarm and operator response",
    "relief": "Relief valve",
    "presence": "Occupancy",
}

# Sheets that are no part of the study

CLUTTER = {
    "Actions": """
        No. ¦ Action ¦ Responsible ¦ Due date ¦ Priority ¦ Status
        1 ¦ Confirm the set point of SIF-12 ¦ Process ¦ 2027-03-01 ¦ High ¦ Open
        2 ¦ Review the likelihood of a blocked strainer ¦ Operations ¦ 2027-04-01 ¦ Medium ¦ Open
        3 ¦ Update the drawings ¦ Design ¦ 2027-05-01 ¦ Low ¦ Closed""",
    "C&E": """
        Cause ¦ Tag ¦ Voting ¦ Close XV-112 ¦ Close XV-122A/B ¦ Close XV-132
        Day tank level high ¦ LT-110 ¦ 1oo1 ¦ X ¦ ¦
        Autoclave pressure high ¦ PT-120A/B/C ¦ 2oo3 ¦ ¦ X ¦
        Oil temperature high ¦ TT-130A/B ¦ 1oo2 ¦ ¦ X ¦ X""",
    "Attendance": """
        Name ¦ Company ¦ Role ¦ Day 1 ¦ Day 2
        A. Example ¦ Operator ¦ Chair ¦ X ¦ X
        B. Example ¦ Operator ¦ Scribe ¦ X ¦
        C. Example ¦ Vendor ¦ Instruments ¦ ¦ X""",
    "Trip log": """
        Date ¦ SIF ¦ Cause ¦ Consequence ¦ Action
        2026-01-12 ¦ SIF-11 ¦ Late changeover ¦ Inlet shut ¦ None
        2026-05-30 ¦ SIF-13 ¦ Power dip ¦ Burner stopped ¦ Reset
        2026-09-02 ¦ SIF-11 ¦ Late changeover ¦ Inlet shut ¦ Briefing""",
    "Cover": """
        Solvent recovery unit
        Client ¦ Example Chemicals
        Document No. ¦ EC-77-003
        Prepared by ¦ A. Example""",
    "Revisions": """
        Rev ¦ Date ¦ Description ¦ By ¦ Checked
        A ¦ 2026-02-01 ¦ For comment ¦ AE ¦ BE
        B ¦ 2026-03-01 ¦ For design ¦ AE ¦ BE""",
    "SIL bands": """
        SIL ¦ PFD from ¦ PFD to
        1 ¦ 0.01 ¦ 0.1
        2 ¦ 0.001 ¦ 0.01
        3 ¦ 0.0001 ¦ 0.001""",
}
LEGEND = (("Legend",), ("IPL", "Independent protection layer"), ("TI", "Time between tests"))

LOPA_SHAPES = ("table", "forms", "transposed", "row per IPL", "with HAZOP")
SIL_SHAPES = ("rows", "side by side", "blocks", "forms")


@dataclass(frozen=True)
class Layout:
    seed: int  # of the wordings
    lopa: str = "table"
    sil: str = "rows"
    language: str = "en"
    register: bool = False
    totals: bool = False
    titles: bool = False
    legend: bool = False
    mission_above: bool = False
    repeats: bool = True  # a scenario's or a SIF's cells on each of its rows, and not only on the first
    no_credit: float | str | None = 1
    rate_unit: str = "FIT"
    time_unit: str = "months"
    clutter: tuple[str, ...] = ()
    plain_names: bool = False  # Sheet1, Sheet2
    one_file: bool = True
    margin: int = 0  # empty columns on the left
    shuffled: bool = False  # the order of the columns
    as_text: bool = False  # figures typed as text, with the language's decimal mark
    as_rrf: bool = False  # layers given by their risk reduction
    under: str | None = None  # clutter under a table, on its sheet


def random_layout(seed):
    """Any 20 seeds in a row give every pair of shapes."""
    r = random.Random(seed)
    return Layout(
        seed,
        LOPA_SHAPES[seed % 5],
        SIL_SHAPES[seed % 4],
        r.choice(("en", *LANGUAGES)),
        *(r.random() < 0.5 for _ in range(6)),
        no_credit=r.choice((1, None, "-")),
        rate_unit=r.choice(("FIT", "1/h", "per 1E6 h")),
        time_unit=r.choice(("months", "years", "hours")),
        clutter=tuple(r.sample(list(CLUTTER), r.randrange(4))),
        plain_names=r.random() < 0.3,
        one_file=r.random() < 0.5,
        margin=r.choice((0, 0, 1)),
        shuffled=r.random() < 0.3,
        as_text=r.random() < 0.3,
        as_rrf=r.random() < 0.3,
        under=r.choice((None, None, None, "Actions", "Revisions", "SIL bands")),
    )


def _rounded(value):
    return float(f"{value:.3g}")


class _Writer:
    def __init__(self, layout):
        self.layout, self.random = layout, random.Random(layout.seed)
        column = LANGUAGES.index(layout.language)
        self.w = w = {key: self.random.choice(texts[column].split("|")) for key, texts in WORDS.items()}
        w["rate"] += f" ({layout.rate_unit})"
        w["interval"] += f" ({w[layout.time_unit]})"
        w["beta"] += " (%)"
        w["coverage"] += " (%)"
        w |= {"sc": "SC", "sff": "SFF (%)", "number": "No." if layout.language == "en" else "Nº"}
        if layout.as_rrf:
            w |= {key: f"{w[key].replace('(PFD)', '').replace('PFD', '')} (RRF)" for key in SLOTS[:3]}
            w["layer pfd"] = "RRF"

    def credit(self, slot, pfd):
        return round(1 / pfd) if self.layout.as_rrf and isinstance(pfd, float) and slot != "presence" else pfd

    def written(self, cell):
        if not (self.layout.as_text and isinstance(cell, float)):
            return cell
        text = f"{cell:.2E}" if cell < 0.01 else f"{cell:g}"
        return text if self.layout.language == "en" else text.replace(".", ",")

    def in_order(self, keys):
        """The first column stays, and names the row."""
        first, *rest = keys
        if self.layout.shuffled:
            random.Random(self.layout.seed).shuffle(rest)
        return [first, *rest]

    def table(self, records):
        keys = self.in_order(records[0])
        return [[self.w[key] for key in keys], *([record[key] for key in keys] for record in records)]

    def dressed(self, rows, title, above=(), is_table=True):
        rows = [list(map(self.written, row)) for row in rows]
        if self.layout.legend and is_table:
            width = max(map(len, rows)) + 1
            beside = [(), *LEGEND, *[()] * len(rows)]
            rows = [[*row, *[None] * (width - len(row)), *x] for row, x in zip(rows, beside, strict=False)]
        if self.layout.under and is_table:
            rows += [[], [], *(list(map(typed, row)) for row in rows_of(CLUTTER[self.layout.under]))]
        top = [[f"Example Chemicals: {title}"], []] if self.layout.titles else []
        return [[*[None] * self.layout.margin, *row] for row in (*top, *above, *rows)]

    # LOPA

    def cause_record(self, scenario, cause, repeats):
        is_first = cause is scenario.causes[0]
        shared = {
            "scenario": scenario.id,
            "consequence": scenario.consequence,
            "tolerable": scenario.tolerable,
        }
        record = shared if is_first or repeats else dict.fromkeys(shared)
        record |= {"cause": cause.name, "frequency": cause.frequency}
        record |= {slot: self.credit(slot, cause.layers.get(slot, self.layout.no_credit)) for slot in SLOTS}
        if self.layout.totals:
            record["intermediate"] = _rounded(cause.mitigated)
            record["rrf"] = round(scenario.rrf) if is_first or repeats else None
        return record | {"sif": scenario.sif if is_first or repeats else None}

    def lopa_table(self):
        records = [self.cause_record(*pair, self.layout.repeats) for pair in CAUSES]
        return {"LOPA": self.dressed(self.table(records), "LOPA")}

    def lopa_transposed(self):
        rows = self.table([self.cause_record(*pair, True) for pair in CAUSES])
        return {"LOPA": self.dressed([list(row) for row in zip(*rows, strict=True)], "LOPA")}

    def lopa_with_hazop(self):
        records = []
        for number, (scenario, cause) in enumerate(CAUSES, 1):
            lopa = self.cause_record(scenario, cause, True)
            del lopa["scenario"]
            hazop = {
                **({"number": number} if self.layout.repeats else {"scenario": scenario.id}),
                "deviation": scenario.deviation,
                "cause": lopa.pop("cause"),
                "consequence": lopa.pop("consequence"),
                "safeguards": "; ".join(LAYER_NAMES[x] for x in cause.layers if x != "presence"),
            }
            records.append(hazop | lopa | {"recommendation": None})
        return {"Worksheet": self.dressed(self.table(records), "HAZOP and LOPA")}

    def lopa_row_per_ipl(self):
        records = []
        for scenario, cause in CAUSES:
            whole = self.cause_record(scenario, cause, self.layout.repeats)
            keys = list(whole)
            for number, (slot, pfd) in enumerate(cause.layers.items()):
                cells = whole if number == 0 or self.layout.repeats else dict.fromkeys(whole)
                records.append(
                    {key: cells[key] for key in keys[:5]}
                    | {"layer": LAYER_NAMES[slot], "layer pfd": self.credit("", pfd)}
                    | {key: cells[key] for key in keys[5 + len(SLOTS) :]}
                )
        return {"LOPA": self.dressed(self.table(records), "LOPA")}

    def lopa_forms(self):
        w, sheets = self.w, {}
        for number, (scenario, cause) in enumerate(CAUSES, 1):
            rows = [
                [w["scenario"], scenario.id],
                [None, w["description"], w["probability"], w["per year"]],
                [w["consequence"], scenario.consequence],
                [w["tolerable"], None, None, scenario.tolerable],
                [w["cause"], cause.name, None, cause.frequency],
            ]
            if "presence" in cause.layers:
                rows.append([w["modifiers"], w["presence"], cause.layers["presence"]])
            layers = [(LAYER_NAMES[slot], pfd) for slot, pfd in cause.layers.items() if slot != "presence"]
            rows += ([None if n else w["layers"], *layer] for n, layer in enumerate(layers))
            rows.append([w["sif"], scenario.sif])
            if self.layout.totals:
                rows.append([w["intermediate"], None, None, _rounded(cause.mitigated)])
            sheets[f"LOPA {number}"] = self.dressed(rows, "LOPA", is_table=False)
        return sheets

    # SIL

    def group_record(self, group):
        record = {
            "device": group.device,
            "tags": group.tags,
            "voting": group.voting,
            "rate": _rounded(group.fit * {"FIT": 1, "1/h": 1e-9, "per 1E6 h": 1e-3}[self.layout.rate_unit]),
            "interval": group.months * {"months": 1, "years": 1 / 12, "hours": 730}[self.layout.time_unit],
            "beta": group.beta and round(group.beta * 100),
            "coverage": round(group.coverage * 100),
            "type": "A",
            "sff": 92,
            "sc": 3,
            "source": "Invented",
        }
        return record | ({"pfd": _rounded(group.pfd)} if self.layout.totals else {})

    def mission(self):
        label = f"{self.w['mission']} ({self.w['years']})"
        return [[label, MISSION_YEARS], []] if self.layout.mission_above else []

    def sil_rows(self):
        records = [
            {"sif": sif if n == 0 or self.layout.repeats else None, "subsystem": self.w[group.role]}
            | self.group_record(group)
            for sif, groups in SIFS.items()
            for n, group in enumerate(groups)
        ]
        return {"SIL calc": self.dressed(self.table(records), "SIL verification", self.mission())}

    def sil_side_by_side(self):
        keys = self.in_order(self.group_record(SIFS["SIF-11"][0]))
        upper, lower = [self.w["sif"]], [None]
        for role in ("sensor", "logic", "final"):
            upper += [self.w[role], *[None] * (len(keys) - 1)]
            lower += [self.w[key] for key in keys]
        rows = [upper + [self.w["total"]] * self.layout.totals, lower]
        for sif, groups in SIFS.items():
            cells = [self.group_record(group)[key] for group in groups for key in keys]
            rows.append([sif, *cells, *[_rounded(PFDS[sif])] * self.layout.totals])
        return {"SIL calc": self.dressed(rows, "SIL verification", self.mission())}

    def sil_blocks(self):
        rows = []
        for n, role in enumerate(("sensor", "logic", "final")):
            records = [{"sif": sif} | self.group_record(groups[n]) for sif, groups in SIFS.items()]
            rows += [[self.w[role]], *self.table(records), []]
        return {"SIL calc": self.dressed(rows, "SIL verification", self.mission(), is_table=False)}

    def sil_forms(self):
        sheets, is_across = {}, self.random.random() < 0.5
        for sif, groups in SIFS.items():
            rows = self.table([{"subsystem": self.w[x.role]} | self.group_record(x) for x in groups])
            if is_across:
                rows = [list(row) for row in zip(*rows, strict=True)]
            if self.layout.totals:
                rows += [[], [self.w["total"], _rounded(PFDS[sif])]]
            above = [[self.w["sif"], sif], *(self.mission() or [[]])]
            sheets[sif] = self.dressed(rows, "SIL verification", above, is_table=False)
        return sheets

    def register(self):
        records = [
            {
                "sif": x.sif,
                "description": f"{x.deviation} trip",
                "voting": SIFS[x.sif][0].voting,
                "target": f"SIL {int(math.log10(x.rrf))}",
            }
            for x in SCENARIOS
        ]
        return {"SIF register": self.dressed(self.table(records), "SIF register", is_table=False)}


def lay_out(layout, folder):
    writer = _Writer(layout)
    lopa = getattr(writer, "lopa_" + layout.lopa.lower().replace(" ", "_"))()
    sil = getattr(writer, "sil_" + layout.sil.replace(" ", "_"))()
    if layout.register:
        sil = writer.register() | sil
    if not layout.mission_above:
        sil["Study"] = [["Key", "Value"], ["Mission time", f"{MISSION_YEARS} years"]]
    clutter = {name: CLUTTER[name] for name in layout.clutter}
    files = {"job": clutter | lopa | sil} if layout.one_file else {"hazards": lopa | clutter, "trips": sil}
    for name, sheets in files.items():
        if layout.plain_names:
            sheets = {f"Sheet{number}": rows for number, rows in enumerate(sheets.values(), 1)}
        save(folder / f"{name}.xlsx", sheets)
    return folder
