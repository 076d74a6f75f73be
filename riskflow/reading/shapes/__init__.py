"""Layouts other than a plain table, each brought to the blocks or the records that a table gives."""
