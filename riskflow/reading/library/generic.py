"""The generic devices: screening rates with which a study can start, and on which no SIF can pass.

Reports do not carry these rows. So a name, a rate or a place in the list must never change: add at the end.
"""

import math
from typing import NamedTuple

from riskflow.reading.layout.records import Record
from riskflow.sheets.cells import Address
from riskflow.study.library import GENERIC_DATA
from riskflow.study.names import id_key

_WSRC = "WSRC-TR-93-262 Rev. 1 (1998), Table 1f"
_WSRC_ELECTRICAL = "WSRC-TR-93-262 Rev. 1 (1998), Table 1e"
_NUREG = "NUREG/CR-6928, 2020 update (INL/EXT-21-65055), Table 1"
_CAVEAT = "as transcribed by OpenPRA. A mean for nuclear plant, all taken as λDU. For screening only"


class GenericDevice(NamedTuple):
    """A mean failure rate per hour, with the report and the code of the row that it is from."""

    name: str
    role: str
    rate: float
    source: str
    code: str
    description: str

    @property
    def reference(self) -> str:
        """Its source and its caveats, as a report prints them."""
        return f"{self.source}, {self.code}, {_CAVEAT}"


_ANY = "Sensor, transmitter or switch; any failure"
_CONTROL = "failure to control, which is not failure to trip"
# fmt: off
GENERIC_DEVICES = (
    GenericDevice("Generic pressure transmitter", "sensor", 1e-6, _WSRC, "PST-FA-I", _ANY),
    GenericDevice("Generic differential pressure transmitter", "sensor", 3e-6, _WSRC, "DPS-FA-I", _ANY),
    GenericDevice("Generic temperature transmitter", "sensor", 1e-6, _WSRC, "TST-FA-I", _ANY),
    GenericDevice("Generic flow transmitter", "sensor", 3e-6, _WSRC, "FST-FA-I", _ANY),
    GenericDevice("Generic level transmitter", "sensor", 5e-7, _WSRC, "LST-FA-I", _ANY),
    GenericDevice("Generic speed sensor", "sensor", 1e-6, _WSRC, "SST-FA-I", "Any failure"),
    GenericDevice("Generic analyser", "sensor", 5e-6, _WSRC, "ANA-FA-I", "Any failure"),
    GenericDevice("Generic oxygen sensor", "sensor", 1e-5, _WSRC, "OXC-FA-I", "Any failure"),
    GenericDevice("Generic hydrocarbon gas detector", "sensor", 1e-5, _WSRC, "HCC-FA-I", "Any failure"),
    GenericDevice("Generic limit switch", "sensor", 1e-6, _WSRC_ELECTRICAL, "LMS-CC-E", "Fails to open or close"),
    GenericDevice("Generic push button", "sensor", 1e-6, _WSRC_ELECTRICAL, "XSP-CC-E", "Fails to open or close"),
    GenericDevice("Generic signal conditioner", "logic", 3e-7, _WSRC, "SCR-FA-I", "Any failure"),
    GenericDevice("Generic logic module", "logic", 3e-6, _WSRC, "LOG-FA-I", "Any failure"),
    GenericDevice("Generic PLC", "logic", 3e-5, _WSRC, "PLC-FA-I", "An ordinary PLC, not a safety PLC; any failure"),
    GenericDevice("Generic solenoid valve", "final", 1.52e-7, _NUREG, "SOV-FC", f"Solenoid-operated; {_CONTROL}"),
    GenericDevice("Generic air-operated valve", "final", 1.75e-7, _NUREG, "AOV-FC",
                  f"With actuator and solenoid; {_CONTROL}"),
    GenericDevice("Generic hydraulic valve", "final", 2.82e-7, _NUREG, "HOV-FC", f"With operator; {_CONTROL}"),
)
# fmt: on
_ROWS = {id_key(device.name): (row, device) for row, device in enumerate(GENERIC_DEVICES, 1)}


def generic_record(name: str | None) -> Record | None:
    """The generic device of this name, as a row of Devices; None if there is none."""
    if id_key(name or "") not in _ROWS:
        return None
    row, device = _ROWS[id_key(name or "")]
    values = {
        "id": device.name,
        "description": device.description,
        "lambda_du": device.rate,
        "reference": device.reference,
    }
    cells = {field: Address(GENERIC_DATA, "Devices", row, number) for number, field in enumerate(values, 1)}
    return Record(cells["id"], values, cells)


def has_generic_rate(record: Record) -> bool:
    """Whether a device's λDU is a generic one: taken from the list, or copied from it with its name."""
    listed = generic_record(record["id"])
    is_copy = listed is not None and math.isclose(record["lambda_du"] or 0, listed["lambda_du"], rel_tol=0.01)
    return is_copy or record.at("lambda_du").file == GENERIC_DATA
