"""Finding Pango, and what a user is told when it cannot be used."""

import ctypes.util
import os
import sys

import pytest

from riskflow.runtime import pango

CONDA = ("gobject-2.0-0", "pango-1.0-0", "pangoft2-1.0-0", "harfbuzz", "fontconfig-1")
MSYS2 = ("libgobject-2.0-0", "libpango-1.0-0", "libpangoft2-1.0-0", "libharfbuzz-0", "libfontconfig-1")


def damaged(folder, names):
    folder.mkdir(parents=True)
    for name in names:
        (folder / f"{name}.dll").write_text("not a library")
    return folder


@pytest.fixture
def windows(tmp_path, monkeypatch):
    """A Windows with no Pango. Gives the folder of its Python."""
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    monkeypatch.setattr(pango, "_WINDOWS_FOLDERS", [tmp_path / "msys2"])
    monkeypatch.setattr(ctypes.util, "find_library", lambda name: None)
    monkeypatch.delenv("WEASYPRINT_DLL_DIRECTORIES", raising=False)
    return tmp_path


def test_a_missing_pango_gets_the_command_that_installs_it(windows):
    assert "which is missing" in pango.advice("win32")
    assert "pacman.exe -S --needed --noconfirm mingw-w64-ucrt-x86_64-pango" in pango.advice("win32")
    assert "brew install pango" in pango.advice("darwin")


@pytest.mark.parametrize(("place", "names"), [("Library/bin", CONDA), ("msys2", MSYS2)])
def test_a_pango_that_will_not_load_is_not_called_missing(windows, place, names):
    folder = damaged(windows / place, names)
    advice = pango.advice("win32")
    assert f"will not load: {folder / names[0]}.dll gives the error" in advice
    assert "missing" not in advice and "\n" not in advice


def test_a_part_that_is_lacking_is_named(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(ctypes.util, "find_library", lambda name: None if "ft2" in name else name)
    assert "will not load: it lacks pangoft2-1.0." in pango.advice("linux")


@pytest.mark.parametrize("error", [OSError, AttributeError])
def test_one_pango_is_searched_and_the_environment_is_put_back(windows, monkeypatch, error):
    own, seen = damaged(windows / "Library" / "bin", CONDA), []
    damaged(windows / "msys2", MSYS2)

    def fail(name):
        seen.extend([os.environ["PATH"], os.environ["WEASYPRINT_DLL_DIRECTORIES"]])
        raise error

    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.setattr(pango, "import_module", fail)
    before = dict(os.environ)
    assert pango.load_weasyprint() is None
    assert seen == [str(own)] * 2
    assert dict(os.environ) == before


def test_the_users_choice_of_folder_comes_first(windows, monkeypatch):
    damaged(windows / "Library" / "bin", CONDA)
    monkeypatch.setenv("WEASYPRINT_DLL_DIRECTORIES", str(damaged(windows / "chosen", MSYS2)))
    assert str(windows / "chosen") in pango.advice("win32")
