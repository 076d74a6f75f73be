// Takes files that are dropped or chosen. Each is a pair of its path and its File.
"use strict";

const SUFFIXES = document.body.dataset.suffixes.split(" ");
const NAMED = document.body.dataset.named.split(" ");
const slots = new WeakMap();

async function filesUnder(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...ends) => entry.file(...ends))]];
  const reader = entry.createReader();
  const found = [];
  for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    for (const inner of batch) found.push(...(await filesUnder(inner)));
  }
  return found;
}

// A job's folder also holds drawings and documents, which need not be sent. The server has the last word.
function mayBeInput([path]) {
  const name = path.toLowerCase();
  return [...SUFFIXES, ...NAMED].some((end) => name.endsWith(end)) || /(^|\/)templates\//.test(name);
}

function upload(form, files, others = 0) {
  if (files.reduce((sum, [, file]) => sum + file.size, 0) > 0.99 * document.body.dataset.mostBytes) {
    return complain(document.body.dataset.tooMuch);
  }
  const body = new FormData();
  for (const [path, file] of files) body.append("files", file, path);
  body.set("others", others);
  tell("Copying…");
  return send(form.getAttribute("action"), body);
}

function take(zone, files) {
  const form = zone.closest("form");
  if (zone.dataset.drop === "study") {
    const inputs = files.filter(mayBeInput);
    if (inputs.length) return upload(form, inputs, files.length - inputs.length);
    return complain(
      "There is no spreadsheet among these files. riskflow reads Excel, CSV, Open-PHA and Open-PSA files.",
      "To check a report.pdf, go to “Verify and compare”.",
    );
  }
  if (zone.dataset.drop === "reports" || files.length !== 1) {
    return upload(form, [...files].sort(([, a], [, b]) => a.lastModified - b.lastModified));
  }
  slots.set(zone, files[0]);
  zone.querySelector(".chosen").textContent = `✓ ${files[0][0]}`;
  const pair = [...form.querySelectorAll("[data-drop]")].map((slot) => slots.get(slot));
  if (pair.every(Boolean)) return upload(form, pair);
}

// A drop that misses goes to the page's only place for files, if it has just one.
function zoneOf(event) {
  const zones = document.querySelectorAll("[data-drop]");
  return event.target.closest?.("[data-drop]") ?? (zones.length === 1 ? zones[0] : null);
}

function highlight(zone) {
  for (const other of document.querySelectorAll("[data-drop]")) other.classList.toggle("over", other === zone);
}

document.addEventListener("dragover", (event) => {
  event.preventDefault(); // or the browser would open the file
  highlight(zoneOf(event));
});
document.addEventListener("dragleave", () => highlight(null));

document.addEventListener("drop", async (event) => {
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  if (!items.length) return;
  event.preventDefault();
  highlight(null);
  const zone = zoneOf(event);
  if (!zone) return tell("Drop files on a dashed box: under Studies, under a study’s Files, or under Verify and compare.");
  const dropped = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesUnder(entry) : [[item.getAsFile().name, item.getAsFile()]];
  });
  try {
    await take(zone, (await Promise.all(dropped)).flat());
  } catch {
    complain("A file could not be read. Close it in other programs, and drop it again.");
  }
});

document.addEventListener("change", (event) => {
  const input = event.target;
  if (input.type !== "file" || !input.files.length) return;
  const files = [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);
  input.value = ""; // so that the same file can be chosen again
  take(input.closest("[data-drop]"), files);
});
