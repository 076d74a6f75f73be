// Sends forms without leaving the page, and shows what came of them.
"use strict";

const toast = document.getElementById("toast");
const dialog = document.getElementById("dialog");
const TOAST = 6000; // ms
const TYPING = 250; // ms without a key, before a query is sent
let toastTimer, typingTimer;

function tell(notice) {
  clearTimeout(toastTimer);
  toast.textContent = notice ?? "";
  toastTimer = setTimeout(() => (toast.textContent = ""), TOAST);
}

// Shows a message or, with `yes`, a question. Resolves to whether the user agreed.
function ask(title, lines, yes) {
  const paragraphs = lines.map((line) => Object.assign(document.createElement("p"), { textContent: line }));
  document.getElementById("dialog-title").textContent = title;
  document.getElementById("dialog-text").replaceChildren(...paragraphs);
  document.getElementById("dialog-no").textContent = yes ? "Cancel" : "Close";
  Object.assign(document.getElementById("dialog-yes"), { textContent: yes ?? "", hidden: !yes });
  dialog.returnValue = "no";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}

function complain(...lines) {
  tell("");
  return ask("That could not be done", lines);
}

async function send(action, body) {
  let reply;
  try {
    reply = await (await fetch(action, { method: "POST", body })).json();
  } catch {
    return complain("riskflow did not answer. Check that it is still running, and that any file is closed and in its place.");
  }
  if (reply.confirm) {
    tell("");
    body.set("replace", "yes");
    return (await ask("Replace the file?", [reply.confirm], "Replace")) && send(action, body);
  }
  if (reply.closed) return showOffline(true);
  if (reply.go) {
    sessionStorage.setItem("notice", reply.notice);
    return location.assign(reply.go);
  }
  if (reply.problems) complain(...reply.problems);
  else tell(reply.notice);
  await refresh();
}

// Puts a form's values in the address, except those that are as they are today.
function query(form) {
  const given = [...form.elements].filter((x) => x.name && x.value.trim() && x.value !== x.dataset.today);
  return refresh(`?${new URLSearchParams(given.map((x) => [x.name, x.value]))}`);
}

const sending = new WeakSet();
document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.getAttribute("method") === "dialog") return;
  event.preventDefault();
  if ("query" in form.dataset) return query(form);
  if (sending.has(form)) return;
  // Read now, since the page may change while a question is open.
  const [action, body] = [form.getAttribute("action"), new FormData(form)];
  sending.add(form);
  try {
    const { confirm, yes } = form.dataset;
    if (!confirm || (await ask(`${yes}?`, [confirm], yes))) await send(action, body);
  } finally {
    sending.delete(form);
  }
});

function queryLater(event, delay) {
  const form = event.target.closest("form[data-query]");
  if (!form) return;
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => query(form), delay);
}
document.addEventListener("input", (event) => queryLater(event, TYPING));
document.addEventListener("change", (event) => queryLater(event, 0));

document.addEventListener("click", (event) => {
  // A list closes up after a click, so the second of a double click would fall on the next row's button.
  if (event.detail > 1 && event.target.closest("main button")) return event.preventDefault();
  const link = event.target.closest("a[data-soft]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.closest(".pager")) link.closest(".card").scrollIntoView({ block: "nearest" });
  refresh(link.href);
});

document.querySelector(".design .edited")?.scrollIntoView({ block: "nearest" });
tell(sessionStorage.getItem("notice"));
sessionStorage.removeItem("notice");
