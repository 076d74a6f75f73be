"""The tables about the study as a whole."""

from dataclasses import replace

from riskflow.methods import ANNEX_B, MEAN_VALUES, TIME_DEPENDENT
from riskflow.tables import records
from riskflow.tables.column import Column, Table
from riskflow.tables.design import COST_SETTINGS
from riskflow.tables.values import basic
from riskflow.tables.values.basic import FRACTION, HOURS, ID, INTERVAL, REMARK, TEXT, OneOf, Unparsed

ANSWERS_FILE = "riskflow-answers.xlsx"  # the Columns, Sheets and Changes tables that the app writes
METHOD = OneOf({TIME_DEPENDENT: "", ANNEX_B: "IEC 61508, Annex B", MEAN_VALUES: "mean value"})
ROUTE = OneOf({"1H": "route 1H", "2H": "route 2H", "61511": "IEC 61511"})

# fmt: off
SETTINGS = Table("Settings", "", "", (
    Column("title", "Title", TEXT, "The report's title.", "Titre, Titel"),
    Column("site", "Site", TEXT, "Plant or unit.", "Standort, Anlage"),
    Column("client", "Client", TEXT, "Whom the report is for.", "Customer, Kunde, Auftraggeber, Cliente"),
    Column("revision", "Revision", TEXT, "Printed on every page.", "Rev"),
    Column("date", "Date", TEXT, "The date of this revision.", "Datum"),
    Column("prepared_by", "Prepared by", TEXT, "Name for the sign-off block.", "Préparé par, Erstellt von"),
    Column("checked_by", "Checked by", TEXT, "Name for the sign-off block.", "Vérifié par, Geprüft von"),
    Column("approved_by", "Approved by", TEXT, "Name for the sign-off block.",
           "Approuvé par, Freigegeben von"),
    Column("document_number", "Document number", TEXT, "Printed on every page.", "Document no, Doc no"),
    Column("paper_size", "Paper size", OneOf({"A4": "", "Letter": "US Letter", "Legal": "US Legal", "A3": ""}),
           "Of the PDFs. Empty: A4.", "Page size"),
    Column("scope", "Scope", TEXT, "A paragraph on what the study covers. May be repeated.",
           "Purpose, Objective, Scope of work, Objet, Umfang, Zweck"),
    Column("references", "Reference", TEXT, "A document or drawing that the study rests on. May be repeated.",
           "Reference document, Referenz"),
    Column("notes", "Note", TEXT, "A paragraph for the report's basis. May be repeated.", "Notes"),
    Column("method", "Method", METHOD, "The method that governs the PFD. Empty: time-dependent.", "Méthode",
           words="method ~ pfd achieved"),
    Column("mission_time", "Mission time", INTERVAL,
           "Time to overhaul or replacement. Needed where proof tests miss faults.",
           "Overhaul, Overhaul interval, Durée de mission, Temps de mission, Einsatzdauer, Gebrauchsdauer",
           words="mission, life sif|time|location|design ~ time life sif"),
    Column("hardware_route", "Hardware route", ROUTE, "The rule for hardware fault tolerance. Empty: 1H.",
           words="route, voting ~ working voting"),
    Column("default_beta", "Default beta", FRACTION,
           "Beta for a redundant group that states none, and for redundancy that an upgrade adds.",
           "Bêta par défaut, Standard-Beta"),
    Column("common_cause_model", "Common cause model", OneOf({"beta": "beta factor", "pds": ""}),
           "pds multiplies beta by a factor for the voting. Empty: beta."),
    Column("criterion_basis", "Criterion applies to", OneOf({
        "consequence": "each consequence, per consequence, hazardous event, each hazardous event, the sum",
        "cause": "each cause, per cause, cause-consequence pair, each scenario, per scenario, scenario",
    }), "What a tolerable frequency is for. Empty: riskflow asks, where a verdict turns on it.",
           "Criteria apply to, TMEL applies to, TMEL basis, Criterion"),
    Column("shutdown_time", "Shutdown time", HOURS, "Time to restart after a spurious trip. Empty: 24 h."),
    Column("unacceptable_ranks", "Unacceptable ranks", basic.NAMES,
           "The ranks of the risk matrix that call for a LOPA. Empty: by their names, legend or colours.",
           "Unacceptable risk"),
    Column("acceptable_ranks", "Acceptable ranks", basic.NAMES,
           "The broadly acceptable ranks. Those in neither list are ALARP.", "Acceptable risk"),
    Column("operator_time", "Operator response time", basic.MINUTES,
           "The least time in which an operator is credited with responding. Empty: 10 minutes."),
    Column("library", "Library", TEXT,
           "The path of the company's library of devices and IPL credits, from the study's folder or in full.",
           "Device library, Library file"),
    Column("seed", "Seed", basic.WHOLE, "Seed of the Monte Carlo run. Empty: 1."),
    Column("samples", "Samples", replace(basic.WHOLE, low=100, high=100_000),
           "Samples in the Monte Carlo run, 100 to 100,000. Empty: 1,000."),
    Column("node_budget", "Node budget", replace(basic.WHOLE, low=1, high=1e13),
           "Diagram nodes that one fault tree may work out. Empty: 100 million."),
    Column("memory_budget", "Memory budget", replace(basic.WHOLE, low=1, hint="MB"),
           "Memory for one fault tree's diagram. Empty: 3,000 MB."),
    *COST_SETTINGS,
), also=records.SETTINGS)

STUDY = Table("Study", "a setting", "Settings, Étude, Studie, Einstellungen", (
    Column("key", "Key", ID, "The name of the setting.", "Setting, Clé, Schlüssel", required=True),
    Column("value", "Value", Unparsed("see the keys"), "Its value.", "Valeur, Wert", required=True),
))

WAIVERS = Table("Waivers", "an accepted finding", "Waiver, Dérogations, Ausnahmen", (
    Column("code", "Code", ID, "The finding's code.", "Finding, Finding code", required=True),
    Column("subject", "Subject", TEXT, "Its subject, SIF or tag, or a list of them.", "Objet, Betreff",
           required=True),
    Column("reason", "Reason", REMARK, "Why it is accepted. Printed in the report.",
           "Justification, Motif, Begründung", required=True),
    Column("approved_by", "Approved by", REMARK, "Who accepted it. With nobody, it waives nothing.",
           "Approuvé par, Freigegeben von"),
))

COLUMNS = Table("Columns", "a header of your own", "Column map, Column mapping, Headers, Colonnes, Spalten", (
    Column("table", "Table", ID, "The table that it applies to. Empty: any that has the column.",
           "Tableau, Tabelle"),
    Column("header", "Header", TEXT, "The header as your sheets have it. Over two rows, the upper part first.",
           "Our header, Your header, Company header, En-tête, Überschrift", loose="From, Alias",
           required=True),
    Column("column", "Column", TEXT, 'The column of riskflow that it means, or "ignore".',
           "Means, Maps to, riskflow column, Colonne, Spalte", loose="Field, To, Meaning", required=True),
    Column("unit", "Unit", REMARK, "The unit of its bare numbers.", "Unité, Einheit"),
))

SHEETS = Table("Sheets", "a sheet, file or folder, and what it is", "Sheet map, Feuilles, Blätter, Hojas", (
    Column("sheet", "Sheet", TEXT, 'A sheet, a file, "file.xlsx!Sheet" or a subfolder.', "File, Folder",
           required=True),
    Column("table", "Table", ID, 'The table that it holds, "Risk matrix", "read" to go by its contents, or "ignore".',
           "Is, Holds", required=True),
))
# fmt: on
