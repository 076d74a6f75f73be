"""The tables of a site's records, of the exports that stand in for them, and of the site's own codes."""

from riskflow.study.names import word_key
from riskflow.tables.column import Column, Table
from riskflow.tables.values.basic import ID, REMARK, TAG_LIST, TEXT, OneOf, ValueType


class Date(ValueType):
    """A date, with or without a time of day. The rest of its column says whether the day comes first."""

    hint = "a date"


class Terms(OneOf):
    """A choice whose options are listed from the least favourable to the most."""

    def meaning(self, text: str) -> str | None:
        """The option that a text spells, or None."""
        found = self._values.get(word_key(text))
        return None if found is None else str(found)


DATE = Date()
UNKNOWN, UNCLASSED = "unknown", "unclassed"
DAY_FIRST, MONTH_FIRST = "day first", "month first"

# fmt: off
ORDER = Terms({DAY_FIRST: "DMY, dd/mm/yyyy, dd/mm/yy, dd/mm, day month year",
               MONTH_FIRST: "MDY, mm/dd/yyyy, mm/dd/yy, mm/dd, month day year"})
KIND = Terms({"partial": "partial test, partial stroke, partial stroke test, PST, PVST, partiel, Teilhub, parcial",
              "proof": "proof test, full, full test, full proof test, full stroke, FST, complet, Vollprüfung"})
RESULT = Terms({
    "fail": "failed, failure, F, not OK, NOK, unsatisfactory, unsat, échec, non conforme, nicht bestanden, n.i.O., "
            "fallo, falha, reprovado",
    "pass": "passed, P, OK, satisfactory, sat, success, successful, réussi, conforme, bestanden, i.O., "
            "aprobado, aprovado",
})
CLASS = Terms({
    "DU": "dangerous undetected, λDU", "DD": "dangerous detected, λDD",
    "S": "safe, SU, SD, safe undetected, safe detected, spurious",
    "none": "no failure, not a failure, no fault found, NFF, no effect, NE",
})
OUTCOME = Terms({
    "failure": "fail, failed, failed to trip, failed on demand, échec",
    "success": "successful, succeeded, OK, pass, passed, worked, succès",
    "spurious": "spurious trip, false trip, nuisance trip, intempestif, Fehlauslösung",
    "test": "proof test, trip test, function test, essai, Prüfung",
})
STATUS = Terms({
    "deleted": "DLFL, DLT, CAN, cancel, cancelled, canceled, void, LÖVM",
    "open": "planned, scheduled, due, overdue, deferred, pending, in progress, not done, OSNO, NOPR, NOPO, CRTD, "
            "WAPPR, APPR, WSCH, WMATL, INPRG",
    "done": "complete, completed, closed, COMP, CLOSE, NOCO, TECO, CLSD, CNF, MMAB",
})
EVENT = Terms({"trip": "demand", "bypass on": "", "bypass off": ""})
SKIP = Terms({"ignore": "ignored, skip, other"})
MEANINGS = (CLASS, KIND, RESULT, OUTCOME, EVENT, STATUS, SKIP)

SETTINGS = (
    Column("in_service_since", "In service since", DATE, "The date from which the site's records count."),
    Column("records_to", "Records to", DATE, "The last day that the site's records cover.",
           "Records until, Records up to"),
    Column("date_order", "Date order", ORDER, "How to read 03/04/2024 in a record, where its column does not show it."),
)

_TAGS = ("Tag no, Tag number, Tag ID, Tag name, Instrument tag, Equipment tag, Device tag, Repère, Messstelle, "
         "Functional location, Functional loc")
_THINGS = "Instrument, Equipment, Device, Location, Asset"
_SIFS = "SIF ID, SIF no, SIF tag, SIF number, SIF name, Safety function, IPF, FIS"
_DATES = "Date and time, Date time, Timestamp, Datum, Fecha"
_NOTES = Column("notes", "Notes", REMARK, "Anything else.", "Remarks, Comments", loose="Description, Details")
_STATUS = Column("status", "Status", STATUS, "A deleted or cancelled row is left out. An open test was not done.",
                 "System status, WO status")

TESTS = Table("Tests", "a test done", "Proof tests, Function tests, Essais, Prüfungen, Pruebas, Testes", (
    Column("tag", "Tag", TAG_LIST, "What was tested.", _TAGS, loose=f"{_THINGS}, SIF", required=True),
    Column("date", "Date", DATE, "When it was done.",
           f"Test date, Date tested, Date of test, Tested on, Date done, Date performed, Date completed, "
           f"Completion date, Actual date, Prüfdatum, {_DATES}",
           loose="Completed, Tested, Performed, Last test, Last tested, Data",
           required=True),
    Column("kind", "Kind", KIND, "Empty: proof.", "Test kind, Test type, Type of test", loose="Type, Test"),
    Column("result", "Result", RESULT, "As found. Empty: not known, which is no pass.",
           "Test result, Pass/fail, As found result, Résultat, Ergebnis, Resultado", loose="As found, Outcome"),
    _NOTES,
), telling=("result",), also=(_STATUS,))

FAILURES = Table("Failures", "a failure found", "Faults, Défaillances, Ausfälle, Fallos, Falhas", (
    Column("tag", "Tag", TAG_LIST, "What failed.", _TAGS, loose=_THINGS, required=True),
    Column("date", "Date", DATE, "When it was found.",
           f"Failure date, Date of failure, Date found, Found on, Date detected, Date reported, {_DATES}",
           loose="Found, Reported, Data", required=True),
    Column("failure_class", "Class", CLASS, "Dangerous undetected, dangerous detected, safe, or no failure.",
           "Failure class, Classification, Failure classification, Failure type, Classe, Klasse, Clase",
           loose="Category, Type, Failure code, Code", required=True),
    Column("found_by", "Found by", REMARK, "What revealed it, such as a proof test.",
           "Detected by, Detection method, How found, Discovered by", loose="Detection"),
    _NOTES,
), telling=("failure_class",), also=(_STATUS,))

DEMANDS = Table("Demands", "a trip", "Trips, Activations, Sollicitations, Anforderungen, Demandas", (
    Column("sif", "SIF", ID, "The SIF that was called on.", _SIFS,
           loose="Function, Interlock, Loop, Tag", required=True),
    Column("date", "Date", DATE, "When it happened.", f"Trip date, Demand date, Date of trip, Event date, {_DATES}",
           loose="Time, Trip time, When, Data", required=True),
    Column("outcome", "Outcome", OUTCOME, "Empty: a real demand whose outcome is not known.",
           "Trip type, Demand type, Trip outcome", loose="Result, Type, Classification"),
    Column("cause", "Cause", REMARK, "What led to it.", "Trip cause, Initiating event, Ursache, Causa",
           loose="Reason, Description, Notes"),
), telling=("outcome",), also=(_STATUS,))

BYPASSES = Table("Bypasses", "a time in bypass", "Bypass, Overrides, Inhibits, Defeats, Inhibitions, Überbrückungen", (
    Column("tag", "Tag", TAG_LIST, "What was bypassed. A row needs a Tag or a SIF.", _TAGS, loose=_THINGS),
    Column("sif", "SIF", ID, "With no Tag, the SIF that was bypassed whole.", _SIFS,
           loose="Function, Interlock, Loop"),
    Column("date", "Start", DATE, "When the bypass was applied.",
           "Start date, Bypass start, Bypass on, Date applied, Applied, Bypassed, Override on, Début, Beginn, Inicio",
           loose="From, On, Date on, Time on, Start time, Date", required=True),
    Column("end", "End", DATE, "When it was removed. Empty: still in bypass.",
           "End date, Bypass end, Bypass off, Date removed, Removed, Restored, Reinstated, Override off, Fin, Ende",
           loose="To, Until, Off, Date off, Time off, End time, Finish"),
    Column("reason", "Reason", REMARK, "Why.", "Bypass reason, Justification, Motif, Grund",
           loose="Description, Notes"),
), telling=("end", "reason"), also=(_STATUS,))

WORK_ORDERS = Table("Work orders", "a notification or a work order, as SAP PM or Maximo exports it",
                    "Notifications, SAP, Maximo", (
    Column("number", "Number", ID, "Rows with one number are one record.",
           "Notification, Notification no, wonum, Work order, WO, WO number, Meldung", loose="Order"),
    Column("tag", "Location", ID, "Each such column is tried. The Locations table gives the tags.",
           f"Tag, {_TAGS}, Func. loc, FLOC, Techn. Platz, Technischer Platz",
           loose="Equipment, assetnum, Asset, Sort field, TechIdentNo", required=True),
    Column("date", "Date", DATE, "When a failure was found. Of several such columns, the first that is filled.",
           "Malfunct. start, Malfunction start, faildate, Störungsbeginn",
           loose="Notif. date, Notification date, reportdate, Reported date, Meldungsdatum, Created on", required=True),
    Column("end", "Finished", DATE, "When a test was done.", "actfinish, Actual finish, Completn date, Completion date",
           loose="Malfunct. end, Malfunction end"),
    Column("type", "Work type", ID, "A code, which may say that the row is a test.",
           "worktype, Notifictn type, Notification type, Order type, Meldungsart", loose="jpnum, Job plan, Typ, Type"),
    Column("fault", "Damage code", ID, "A code, which may give the class. Each such column is read.",
           "problemcode, Problem, failurecode, Failure class, Cause code, Schadenscode, Ursachencode"),
    Column("group", "Code group", ID, "The group of the next code on its right.", "Codegruppe"),
    Column("failure_class", "Class", CLASS, "Where the site has added it."),
    Column("result", "Result", RESULT, "Where the site has added it.", "Test result"),
    Column("status", "Status", STATUS, _STATUS.meaning, "System status, Systemstatus, WO status", loose="User status"),
    Column("notes", "Description", REMARK, "The first such column is kept as the notes.", "Short text, Beschreibung"),
))

JOURNAL = Table("Event journal", "an event that the control system logged", "Journal, SOE, Sequence of events", (
    Column("date", "Date time", DATE, "When it happened.", "Date and time, Timestamp, Event time",
           loose="Date, Time", required=True),
    Column("tag", "Module", ID, "A SIF, a tag, or a name in the Locations table.", "Tag, Tag name, Point",
           loose="Source, SIF", required=True),
    Column("type", "Event type", ID, "A code.", loose="Category"),
    Column("attribute", "Attribute", ID, "A code.", "Parameter, Condition", loose="Event"),
    Column("state", "State", ID, "A code.", "New value", loose="Value"),
    Column("notes", "Description", REMARK, "Kept as the cause or the reason.", "Message, Desc"),
))

LOCATIONS = Table("Locations", "a name that the site's records use for equipment",
                  "Location map, Functional locations, Tag map", (
    Column("location", "Location", TEXT, "As the records have it. One * stands for any text.",
           "Functional location, Functional loc, Module, Equipment, Asset", required=True),
    Column("tag", "Tag", TEXT, 'Its tags or its SIF, * for the text that * stood for, or "ignore".',
           "SIF, Tag or SIF", required=True),
    _NOTES,
))

CODES = Table("Codes", "one of the site's own codes", "Code map, Site codes, Record codes", (
    Column("code", "Code", TEXT, "As the records have it.", "Site code", required=True),
    Column("means", "Means", TEXT, "; ".join(", ".join(x.options) for x in MEANINGS) + ".", "Meaning, Class",
           required=True),
    Column("under", "Under", TEXT, "The header under which it means that. Empty: any."),
    _NOTES,
))
# fmt: on

LOGS = (TESTS, FAILURES, DEMANDS, BYPASSES)
MAPS = (LOCATIONS, CODES)
TABLES = (*LOGS, WORK_ORDERS, JOURNAL, *MAPS)
