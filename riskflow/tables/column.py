"""What a table and a column are, and the columns that several tables share."""

from dataclasses import dataclass
from functools import cached_property

from riskflow.study.names import spellings_in, word_key
from riskflow.tables.values.basic import FRACTION, INTERVAL, REMARK, TAG_LIST, ValueType
from riskflow.tables.words import Pattern, Words, patterns

NAME, SPELLING, LOOSE, GUESS = range(4)  # how surely a header names a column


@dataclass(frozen=True, eq=False)
class Column:
    """One column of an input table: its field, its kind of value, and the headers that name it.

    A `loose` spelling counts only where the sheet has no surer header for the column.
    """

    field: str
    name: str
    kind: ValueType
    meaning: str
    spellings: str = ""
    loose: str = ""
    required: bool = False
    unlisted: str = ""  # further spellings, too many for the manual
    joins: bool = False  # further rows, and further columns, add to it
    words: str = ""  # the terms of its other headers, as `words.patterns` takes them
    is_common_word: bool = False  # values that do not fit show that its header means something else
    figure: str = ""  # which of the team's own results it holds

    @cached_property
    def patterns(self) -> tuple[Pattern, ...]:
        """The patterns of terms by which a header can name it, parsed from `words`."""
        return patterns(self.words)

    def closeness(self, words: Words) -> int:
        """How many terms of a header it accounts for by the best pattern; 0 if it fits none."""
        return max((len(pattern.needs) for pattern in self.patterns if pattern.fits(words)), default=0)


@dataclass(frozen=True, eq=False)
class Table:
    """One input table: its columns, and the sheet names that suggest it. `row` says what a row is."""

    name: str
    row: str
    spellings: str
    columns: tuple[Column, ...]
    telling: tuple[str, ...] = ()  # a sheet with another name needs one of these fields to be this table
    is_common_word: bool = False  # a sheet may have its name, or its loose spellings, and be something else
    also: tuple[Column, ...] = ()  # read where a sheet has them, and left out of the starter workbook

    def __getitem__(self, field: str) -> Column:
        return self.by_field[field]

    @cached_property
    def by_field(self) -> dict[str, Column]:
        """Every column, those of `also` included, by its field name."""
        return {column.field: column for column in (*self.columns, *self.also)}

    @cached_property
    def by_spelling(self) -> dict[str, tuple[Column, int]]:
        """The column that each header's `word_key` names, and how surely: NAME, SPELLING or LOOSE.

        Most spellings are there in both the singular and the plural.
        """
        found: dict[str, tuple[Column, int]] = {}
        for rank, part in ((NAME, "name"), (SPELLING, "spellings"), (SPELLING, "unlisted"), (LOOSE, "loose")):
            for column in self.by_field.values():
                for spelling in spellings_in(getattr(column, part)):
                    found.setdefault(word_key(spelling), (column, rank))
        for key, meaning in list(found.items()):
            if len(key) > 4 and not key.startswith("lambda"):
                found.setdefault(key[:-1] if key.endswith("s") else key + "s", meaning)
        return found

    def columns_with(self, words: Words) -> list[Column]:
        """The columns that a header's words could fit, since their patterns allow all its longer terms."""
        terms = {term for term in words.terms if len(term) > 1}
        return [column for column, allowed in self._allowed_terms if terms <= allowed]

    @cached_property
    def _allowed_terms(self) -> list[tuple[Column, frozenset[str]]]:
        worded = (column for column in self.by_field.values() if column.words)
        return [(x, frozenset[str]().union(*(pattern.allows for pattern in x.patterns))) for x in worded]

    @cached_property
    def names(self) -> frozenset[str]:
        """The `word_key` of each name by which a sheet or a cell may refer to the table."""
        return frozenset(map(word_key, (self.name, *spellings_in(self.spellings))))


# fmt: off
DESCRIPTION = Column("description", "Description", REMARK, "What it is, in words.",
                     "Désignation, Libellé, Beschreibung", loose="Service, Bezeichnung", words="description ~ device")
SOURCE = Column("reference", "Source", REMARK, "Where the figures come from.",
                "Data source, Source des données, Quelle, Datenquelle",
                loose="Reference, Basis, Justification, Référence",
                words="source ~ data id comment lambda frequency cause")
TAGS = Column("tags", "Tags", TAG_LIST, "The equipment that it relies on.",
              "Tag, Tag no, Tag nos, Tag number, Tag ID, Equipment tag, Instrument tag, Repère, Messstelle, "
              "MSR-Stelle, Kennzeichen", joins=True, words="tag ~ id name device group")
PLANT_UNIT = Column("unit", "Plant unit", REMARK, "For a report on one unit.", "Process unit, Plant area")
TEST_INTERVAL = Column("test_interval", "Test interval", INTERVAL, "Time between proof tests.",
                       "Proof test interval, Proof interval, Test period, Proof test period, TI, T1, PTI, "
                       "Intervalle de test, Intervalle entre tests, Période de test, Périodicité de test, "
                       "Prüfintervall, Testintervall, Wiederholungsprüfintervall",
                       loose="Interval, Proof test, Test frequency, Proof test frequency, Intervalle, "
                       "Périodicité, Intervall",
                       words="test interval|frequency, interval ~ proof time")
COVERAGE = Column("coverage", "Proof test coverage", FRACTION,
                  "Share of λDU that a proof test finds. Empty: all of it.",
                  "PTC, Test coverage, Cpt, Proof test effectiveness, Couverture du test, Couverture de test, "
                  "Efficacité du test, Prüftiefe, Prüfabdeckung", words="test|proof coverage ~ proof test")
# fmt: on

CATEGORIES = {
    "safety": "people, personnel, personnes, Personen",
    "environment": "environmental, env, environnement, Umwelt",
    "asset": "assets, economic, financial, biens",
    "reputation": "image",
    "community": "public",
}


def by_category(column: Column, *words: str) -> tuple[Column, ...]:
    """The column once for each category of consequence."""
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
