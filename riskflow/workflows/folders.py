"""Where a study's outputs go, unless the user says otherwise."""

from pathlib import Path


def default_output_folder(study: Path) -> Path:
    """`out` inside a study's folder, or `NAME-out` beside a study of one file."""
    return study / "out" if study.is_dir() else study.with_name(f"{study.stem}-out")
