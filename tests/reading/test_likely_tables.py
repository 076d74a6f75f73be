"""The short cut to the tables in which a header means something, against trying every table."""

import random

import pytest

from riskflow.reading.layout.column_names import meanings
from riskflow.reading.layout.likely_tables import EVERY_TABLE, tables_with
from riskflow.study.names import spellings_in

NAMES = [
    name
    for table in EVERY_TABLE
    for column in table.by_field.values()
    for name in (column.name, *spellings_in(column.spellings), *spellings_in(column.loose))
]
OTHERS = [
    "IPL 1?",
    "MTBF DU (years)",
    "Pump P-101 trips",
    "S",
    "Frec. del suceso iniciador",
    "Input 2",
    "Risk",
]
FORMS = [
    "{}",
    "{} (h)",
    "{}[FIT]",
    "{}%",
    "{}_h",
    "{}/{}",
    "{} {}",
    "{} ({})",
    "{}, Tpst",
    "3. {}¹",
    "{} 2",
    "{} drum",
]


@pytest.mark.parametrize("seed", range(4))
def test_no_table_is_passed_over(seed):
    rng, found = random.Random(seed), 0

    def header():
        return rng.choice(FORMS).format(*(rng.choice(rng.choice([NAMES, NAMES, OTHERS])) for _ in range(2)))

    for _ in range(400):
        text, group, carried = header(), rng.choice(["", header()]), rng.random() < 0.3
        expected = {table for table in EVERY_TABLE if meanings(text, table, group, carried)}
        assert tables_with(text, group, carried) == expected, (text, group)
        found += bool(expected)
    assert 100 < found < 400
