"""The app in a process of its own, a job for it, and a browser to use it with."""

import http.client
import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.parse import unquote, urlencode, urlsplit

import psutil
from selenium import webdriver
from selenium.common.exceptions import WebDriverException
from selenium.webdriver.common.by import By

from tests.support.helpers import ROOT, program, workbook
from tests.support.sound_study import changed, first

ANSWERS = "riskflow-answers.xlsx"
PATIENCE = 120  # seconds
# Whether the page shows all that has been done so far. Outputs may still be in the making.
AT_REST = """
const done = arguments[0], live = document.getElementById("live");
if (!window.posting) {
  const plain = window.fetch;
  window.posting = new Set();
  window.fetch = (address, options) => {
    if (options?.method !== "POST") return plain(address, options);
    posting.add(options);
    return plain(address, options).finally(() => posting.delete(options));
  };
}
if (!live) return done(true);
if (posting.size || live.querySelector('[data-task]:not([data-task^="writing/"])')) return done(false);
const shown = live.dataset.version;
fetch(`/state?${new URLSearchParams({ study: live.dataset.study })}`)
  .then((reply) => reply.json())
  .then((state) => done(state.version === shown), () => done(true));
"""


def write_job(folder, *edits, tables=None):
    """The sound study as two workbooks. Its SIF, F, passes."""
    tables = tables or changed(*edits)
    folder.mkdir(parents=True, exist_ok=True)
    workbook(**{x: tables.pop(x) for x in ("devices", "sifs", "subsystems")}).save(folder / "SIL.xlsx")
    workbook(**tables).save(folder / "LOPA.xlsx")
    return folder


def write_job_with_questions(folder):
    """A misspelt header stops it, and a column of figures is not understood."""
    tables = changed(first("lopa", Factor_K=0.5))
    for row in tables["subsystems"]:
        row["Proof test covrage"] = row.pop("Proof test coverage")
    return write_job(folder, tables=tables)


def eventually(condition, seconds=PATIENCE):
    """The first true value that the condition gives. A page may change under it meanwhile."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        with suppress(WebDriverException):
            if found := condition():
                return found
        time.sleep(0.05)
    raise AssertionError("it never came about")


class App:
    def __init__(self, process):
        self.process, self.address = process, process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token, self.origin = parts.port, parts.query[6:], f"http://{parts.netloc}"

    def request(self, path, body=None, token=True, **headers):
        """The status, headers and text of the reply. With a body, it is a POST."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        own = {"Cookie": f"riskflow-{self.port}={self.token}"} if token else {}
        own |= {} if body is None else {"Origin": self.origin}
        own |= {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, {k: v for k, v in own.items() if v})
        with connection.getresponse() as reply:
            found = reply.status, reply.headers, reply.read().decode(errors="replace")
        connection.close()
        return found

    def get(self, path, **query):
        status, _, text = self.request(f"{path}?{urlencode(query)}")
        assert status == 200, text
        return text

    def post(self, path, files=None, **form):
        parts = [(f'name="{k}"', str(v).encode()) for k, v in form.items()]
        parts += [(f'name="files"; filename="{k}"', v) for k, v in (files or {}).items()]
        body = b"".join(
            f"--edge\r\nContent-Disposition: form-data; {name}\r\n\r\n".encode() + x + b"\r\n"
            for name, x in parts
        )
        status, _, text = self.request(
            path, body + b"--edge--\r\n", Content_Type="multipart/form-data; boundary=edge"
        )
        return status, json.loads(text)

    def settled(self, study, page="", **query):
        """A study's page, once nothing on it is in progress."""

        def page_at_rest():
            self.get("/state", study=unquote(study))
            text = self.get(f"/study/{study}/{page}", **query)
            return "data-task" not in text and text

        return eventually(page_at_rest)

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)


def field(text, name):
    return re.search(rf'name="{name}" value="([^"]*)"', text)[1]


@contextmanager
def running(*arguments, **environment):
    command = [sys.executable, "-m", "riskflow", "app", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, cwd=ROOT, env=os.environ | environment
    ) as process:
        try:
            yield App(process)
        finally:
            process.terminate()


class Browser:
    """Chromium at a laptop's size, which can find no host by name. It reads and clicks only a page at rest."""

    def __init__(self):
        options = webdriver.ChromeOptions()
        for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1366,768"):
            options.add_argument(f"--{flag}")
        options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver")))

    def open(self, app, path=""):
        self.rest()
        self.driver.get(app.address)
        if path:
            self.driver.get(app.origin + path)

    def rest(self):
        eventually(lambda: self.driver.execute_async_script(AT_REST))

    def find(self, selector):
        self.rest()
        return eventually(lambda: self.driver.find_element(By.CSS_SELECTOR, selector))

    def text(self, selector="body"):
        found = "return [...document.querySelectorAll(arguments[0])].map(x => x.innerText).join('\\n')"
        self.rest()
        return self.driver.execute_script(found, selector)

    def sees(self, words, selector="body"):
        try:
            return eventually(lambda: words in self.text(selector))
        except AssertionError:
            raise AssertionError(f"{words!r} is not in {selector} of: {self.text()[:1500]!r}") from None

    def click(self, words):
        """Click the button or link that starts with these words, once it can be clicked."""
        path = f'//*[self::a or self::button][starts-with(normalize-space(), "{words}")]'

        def clicked():
            self.rest()
            found = self.driver.find_elements(
                By.XPATH, f"//dialog[@open]{path}"
            ) or self.driver.find_elements(By.XPATH, path)
            return found and found[0].is_enabled() and (found[0].click() or True)

        eventually(clicked)

    def drop(self, selector, *paths):
        """Drag files or folders from the desktop onto an element."""
        box = self.find(selector).rect
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            event = {"type": kind, "x": box["x"] + 20, "y": box["y"] + 20, "data": data}
            self.driver.execute_cdp_cmd("Input.dispatchDragEvent", event)

    def faults(self):
        """The script errors and policy violations since the last call."""
        return [x["message"] for x in self.driver.get_log("browser") if x["source"] != "network"]
