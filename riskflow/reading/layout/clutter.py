"""Headers of the columns that a sheet carries for its readers, and that bear on no figure."""

from riskflow.tables.words import Words

PAPERWORK = ("comment", "owner", "status", "date", "drawing", "price", "revision", "attendance", "make", "source",
             "recommendation", "action", "id", "description")  # fmt: skip


def is_paperwork(words: Words) -> bool:
    """Whether a header is that of notes, names, dates, prices or references."""
    is_vague = words.terms <= {"id", "description"} and words.unknown  # "Train no" tells rows apart
    return words.has(*PAPERWORK) and not is_vague and not words.has("cause", "consequence", "location")
