// Chooses a cell of a sheet, with the pointer or the arrow keys.
"use strict";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
let choosingTimer, shownCell;

function choose(cell, delay) {
  const at = `${cell.closest("table").dataset.sheet}!${cell.dataset.cell}`;
  cell.focus();
  clearTimeout(choosingTimer);
  choosingTimer = setTimeout(() => refresh(`?${new URLSearchParams({ at })}`), delay);
}

// The cell beside this one, or the one above or below its left edge, since merged cells shift the others.
function neighbour(cell, [down, right]) {
  if (right) return cell.parentElement.cells[cell.cellIndex + right];
  const row = cell.closest("tbody").rows[cell.parentElement.sectionRowIndex + down];
  return [...(row?.cells ?? [])].findLast((other) => other.offsetLeft <= cell.offsetLeft && other.dataset.cell);
}

function showChosen() {
  const cell = document.querySelector("td[aria-selected]");
  if (cell && cell !== shownCell && cell !== document.activeElement) {
    cell.scrollIntoView({ block: "center", inline: "center" });
  }
  shownCell = cell;
}

document.addEventListener("click", (event) => {
  const cell = event.target.closest("td[data-cell]");
  if (cell) choose(cell, 0);
});

document.addEventListener("keydown", (event) => {
  const cell = event.target.closest("td[data-cell]");
  if (!cell || !(event.key in STEPS || event.key === "Enter")) return;
  event.preventDefault();
  const next = event.key === "Enter" ? cell : neighbour(cell, STEPS[event.key]);
  if (next?.dataset.cell) choose(next, 150);
});

document.addEventListener("refreshed", showChosen);
document.querySelector(".sheets [aria-current]")?.scrollIntoView({ block: "nearest" });
showChosen();
