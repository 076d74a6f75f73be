"""A study with a house template."""

from tests.support.helpers import small_study


def with_template(folder, name, text, **tables):
    (folder / "templates" / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / "templates" / name).write_text(text, encoding="utf-8")
    return small_study(folder, **tables)
