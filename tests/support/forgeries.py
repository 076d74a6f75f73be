"""Ways to alter a report, as a forger who knows riskflow would."""

import json

import pikepdf

from riskflow.report.json_file import digest_of, render_json
from riskflow.report.manifest import sha256
from riskflow.report.pdf.page_hashes import page_hashes
from riskflow.report.pdf.render import pdf_document_of

OTHER_LIBRARY = {"weasyprint": "1"}
OTHER_BUILD = {"build": "0"}
FIRST_FORMAT = {"build": "0", "format": 1}


def read(pdf, name):
    return pdf.attachments[name].get_file().read_bytes()


def write_in(pdf, name, content):
    pdf.attachments[name] = pikepdf.AttachedFileSpec(pdf, content, filename=name)


def edited(report, folder, *edits, mend=False, **software):
    """With `mend`, the forger also brings every hash up to date."""
    with pikepdf.open(report) as pdf:
        for edit in edits:
            edit(pdf)
        manifest, results = json.loads(read(pdf, "manifest.json")), json.loads(read(pdf, "results.json"))
        manifest["format"] = software.pop("format", manifest["format"])
        manifest["software"] |= software
        if mend:
            manifest["inputs"] = {name: sha256(read(pdf, name)) for name in manifest["inputs"]}
            house = (name for name in pdf.attachments if name.startswith("templates/"))
            manifest["templates"] = {name.partition("/")[2]: sha256(read(pdf, name)) for name in house}
            results["inputs"] = [{"file": name, "sha256": x} for name, x in manifest["inputs"].items()]
            results["version"] = manifest["software"]["riskflow"]
            manifest["digest"] = results["digest"] = digest_of(results)
            write_in(pdf, "results.json", render_json(results))
            manifest |= {"results": sha256(read(pdf, "results.json")), "pages": page_hashes(pdf)}
        write_in(pdf, "manifest.json", json.dumps(manifest).encode())
        pdf.save(folder / "report.pdf")
    return folder / "report.pdf"


def set_from(html, *numbers):
    """An edit that puts in these pages, counted from 0, as the HTML gives them. With none, all of them."""

    def edit(pdf):
        edit.book = book = pdf_document_of(html, {})
        for number in numbers:
            pdf.pages[number] = book.pdf.pages[number]
        if not numbers:
            del pdf.pages[:]
            pdf.pages.extend(book.pdf.pages)

    return edit


def page_with(report, old, new, number=1):
    """An edit that sets one page again, by default the summary, with other words."""
    html = report.with_suffix(".html").read_text(encoding="utf-8")
    assert old in html
    return set_from(html.replace(old, new), number)


def kinds(check):
    return [name for name in ("inputs", "results", "pages", "drift") if getattr(check, name)]
