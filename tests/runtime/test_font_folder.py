"""The folder of a document's fonts on Windows."""

import os
import sys
import tempfile

import pytest

from riskflow.errors import MachineError
from riskflow.runtime.font_folder import font_configuration


@pytest.fixture
def shared(with_pango, tmp_path, monkeypatch):
    """The ProgramData folder of a Windows whose user has an accent in the name."""
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "José"))
    monkeypatch.setenv("PROGRAMDATA", str(tmp_path))
    return tmp_path


def test_fonts_are_kept_out_of_a_path_with_an_accent(shared):
    configuration = font_configuration()
    assert list(shared.iterdir()) == [configuration._folder]
    del configuration
    assert not any(shared.iterdir())


def test_only_its_own_old_folders_are_deleted(shared):
    for name in ("riskflow-fonts-old", "riskflow-fonts-in-use", "riskflow-studies"):
        (shared / name).mkdir()
        if not name.endswith("in-use"):
            os.utime(shared / name, (0, 0))
    font_configuration()
    assert {path.name for path in shared.iterdir()} == {"riskflow-fonts-in-use", "riskflow-studies"}


def test_with_nowhere_to_write_there_is_a_remedy(shared):
    shared.rmdir()
    with pytest.raises(MachineError, match="Set the TEMP variable"):
        font_configuration()
