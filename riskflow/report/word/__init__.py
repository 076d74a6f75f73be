"""report.docx: an editable copy of the report, converted from its HTML."""
