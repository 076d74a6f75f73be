// Keeps the page as the server would draw it now, without losing the focus, the scrolling or what is being typed.
"use strict";

const live = document.getElementById("live");
const POLL = 500; // ms
let latestRequest = 0;

function keyOf(node) {
  return node.nodeType === Node.ELEMENT_NODE ? `${node.nodeName} ${node.id} ${node.dataset.key ?? ""}` : node.nodeName;
}

// Makes `old` like `fresh`, keeping each node that is in both. An element with data-own is the script's to fill.
function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if ("own" in old.dataset && "own" in fresh.dataset) return;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  let cursor = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    let match = cursor;
    while (match && keyOf(match) !== keyOf(child)) match = child.id ? match.nextSibling : null;
    if (!match) {
      old.insertBefore(child, cursor);
      continue;
    }
    while (cursor !== match) cursor = removed(cursor);
    cursor = match.nextSibling;
    morph(match, child);
  }
  while (cursor) cursor = removed(cursor);
}

function removed(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

// Fetches this page again or, given an address, goes to it in place.
async function refresh(address) {
  if (address) history.replaceState(null, "", address);
  const request = ++latestRequest;
  const text = await (await fetch(location.href)).text();
  const page = new DOMParser().parseFromString(text, "text/html");
  if (request !== latestRequest || !page.getElementById("live")) return;
  document.title = page.title;
  morph(live, page.getElementById("live"));
  document.dispatchEvent(new Event("refreshed"));
}

function showProgress(progress) {
  for (const box of document.querySelectorAll("[data-task]")) {
    const stage = progress[box.dataset.task];
    if (!stage) continue;
    const bar = box.querySelector("progress");
    box.querySelector(".stage").textContent = stage.text;
    if (stage.total > 1) bar.value = stage.done / stage.total;
    else bar.removeAttribute("value");
  }
}

function showOffline(isOffline) {
  document.getElementById("offline").hidden = !isOffline;
  live.inert = isOffline;
}

async function poll() {
  try {
    const state = await (await fetch(`/state?${new URLSearchParams({ study: live.dataset.study })}`)).json();
    if (state.version !== live.dataset.version) await refresh();
    showProgress(state.progress);
    showOffline(false);
  } catch {
    showOffline(true);
  }
  setTimeout(poll, POLL);
}

// The cookie holds the token from now on, so it need not stay in sight.
const opened = new URL(location.href);
if (opened.searchParams.has("token")) {
  opened.searchParams.delete("token");
  history.replaceState(null, "", opened);
}
poll();
