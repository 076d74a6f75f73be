"""Where a study's outputs go, unless the user says otherwise."""

from pathlib import Path


def default_output_folder(study: Path) -> Path:
    """`out` inside a study's folder, or `NAME-out` beside a study of one file."""
    return study / "out" if study.is_dir() else study.with_name(f"{study.stem}-out")


def kept_rows_warnings(study: Path) -> list[str]:
    """The line to print if a study's folder keeps rows of a library, which may have been revised since."""
    from riskflow.sheets.record import LIBRARY_ROWS  # here, since every command loads this file

    if not any(study.glob(LIBRARY_ROWS)):
        return []
    return [
        f"Warning: {study / LIBRARY_ROWS} stands in for the library. Delete it to use the library as it is today."
    ]
