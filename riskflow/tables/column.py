"""What a table and a column are, and the columns that several tables share."""

from dataclasses import dataclass
from functools import cached_property

from riskflow.study.names import spellings_in, word_key
from riskflow.tables.values.basic import FRACTION, INTERVAL, REMARK, TAG_LIST, Kind

NAME, SPELLING, LOOSE = range(3)  # how surely a header names a column


@dataclass(frozen=True, eq=False)
class Column:
    """A `loose` spelling counts only where the sheet has no surer header for the column."""

    field: str
    name: str
    kind: Kind
    meaning: str
    spellings: str = ""
    loose: str = ""
    required: bool = False
    unlisted: str = ""  # further spellings, too many for the manual
    joins: bool = False  # further rows, and further columns, add to it


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    row: str
    spellings: str
    columns: tuple[Column, ...]
    telling: tuple[str, ...] = ()  # a sheet with another name needs one of these fields to be this table
    is_common_word: bool = False  # a sheet may have its name, or its loose spellings, and be something else

    def __getitem__(self, field: str) -> Column:
        return next(column for column in self.columns if column.field == field)

    @cached_property
    def by_spelling(self) -> dict[str, tuple[Column, int]]:
        found: dict[str, tuple[Column, int]] = {}
        for rank, part in ((NAME, "name"), (SPELLING, "spellings"), (SPELLING, "unlisted"), (LOOSE, "loose")):
            for column in self.columns:
                for spelling in spellings_in(getattr(column, part)):
                    found.setdefault(word_key(spelling), (column, rank))
        for key, meaning in list(found.items()):
            if len(key) > 4 and not key.startswith("lambda"):
                found.setdefault(key[:-1] if key.endswith("s") else key + "s", meaning)
        return found

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(map(word_key, (self.name, *spellings_in(self.spellings))))


# fmt: off
DESCRIPTION = Column("description", "Description", REMARK, "What it is, in words.",
                     "Désignation, Libellé, Beschreibung", loose="Service, Bezeichnung")
SOURCE = Column("reference", "Source", REMARK, "Where the figures come from.",
                "Data source, Source des données, Quelle, Datenquelle",
                loose="Reference, Basis, Justification, Référence")
TAGS = Column("tags", "Tags", TAG_LIST, "The equipment that it relies on.",
              "Tag, Tag no, Tag nos, Tag number, Tag ID, Equipment tag, Instrument tag, Repère, Messstelle, "
              "MSR-Stelle, Kennzeichen", joins=True)
PLANT_UNIT = Column("unit", "Plant unit", REMARK, "For a report on one unit.", "Process unit, Plant area")
TEST_INTERVAL = Column("test_interval", "Test interval", INTERVAL, "Time between proof tests.",
                       "Proof test interval, Proof interval, Test period, Proof test period, TI, T1, PTI, "
                       "Intervalle de test, Intervalle entre tests, Période de test, Périodicité de test, "
                       "Prüfintervall, Testintervall, Wiederholungsprüfintervall",
                       loose="Interval, Proof test, Test frequency, Proof test frequency, Intervalle, "
                       "Périodicité, Intervall")
COVERAGE = Column("coverage", "Proof test coverage", FRACTION,
                  "Share of λDU that a proof test finds. Empty: all of it.",
                  "PTC, Test coverage, Cpt, Proof test effectiveness, Couverture du test, Couverture de test, "
                  "Efficacité du test, Prüftiefe, Prüfabdeckung")
# fmt: on

CATEGORIES = {
    "safety": "people, personnel, personnes, Personen",
    "environment": "environmental, env, environnement, Umwelt",
    "asset": "assets, economic, financial, biens",
}


def by_category(column: Column, *words: str) -> tuple[Column, ...]:
    """The column once for safety, once for the environment and once for assets."""
    return tuple(
        Column(
            f"{column.field}_{category}",
            f"{column.name} ({category})",
            column.kind,
            f"The same, for {category} alone. Also with the words the other way round.",
            unlisted=", ".join(
                f"{word} {name}, {name} {word}"
                for word in (column.name, *words)
                for name in (category, *spellings_in(others))
            ),
        )
        for category, others in CATEGORIES.items()
    )
