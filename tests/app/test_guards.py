"""What the app refuses. Each request goes to an app that the test has started, on the test's own files."""

import re
import socket

import psutil
import pytest

from riskflow.app.server import MOST_UPLOAD_BYTES
from riskflow.inbox.scan import scan_study, with_library
from tests.support import libraries
from tests.support.app import ANSWERS, eventually, field, running, write_job
from tests.support.helpers import command, contents, reported
from tests.support.sound_study import first

pytestmark = pytest.mark.slow
SECRET = "kept outside the folder"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    top = tmp_path_factory.mktemp("guards")
    outside = write_job(top / "outside", first("sifs", Description=SECRET))
    (outside / "report.html").write_text(SECRET)
    home = top / "home"
    reported(write_job(home / "job", first("lopa", Factor_K=0.5)), report=False)
    (home / "job" / "out" / "report.html").symlink_to(outside / "report.html")
    (home / "job" / "out" / "notes.txt").write_text(SECRET)
    (home / "elsewhere").symlink_to(outside)
    (write_job(home / "linked") / "SIL.xlsx").unlink()
    (home / "linked" / "SIL.xlsx").symlink_to(outside / "SIL.xlsx")
    (home / "linked" / "out").symlink_to(outside)
    return home


@pytest.fixture(scope="module")
def app(home):
    with running(home) as served:
        yield served


def tree(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_listens_on_this_computer_alone(app):
    listening = [x.laddr for x in psutil.Process(app.process.pid).net_connections() if x.status == "LISTEN"]
    assert listening == [("127.0.0.1", app.port)]
    assert (app.address.startswith("http://127.0.0.1:"), len(app.token) > 40) == (True, True)


@pytest.mark.parametrize(
    "path", ["/", "/state", "/study/job/", "/study/job/out/results.json", "/static/live.js"]
)
def test_every_page_needs_the_token(app, path):
    assert app.request(path)[0] == app.request(f"{path}?token={app.token}", token=False)[0] == 200
    for query, cookie in (
        ("", None),
        ("?token=", None),
        ("?token=%C3%A9", None),
        ("", f"riskflow-{app.port}=x"),
    ):
        status, headers, text = app.request(path + query, token=False, Cookie=cookie)
        assert (status, "Set-Cookie" in headers, "job" in text) == (403, False, False)


def test_the_cookie_and_the_pages_are_closed_to_other_sites(app):
    _, headers, text = app.request(f"/?token={app.token}", token=False)
    assert {"HttpOnly", "SameSite=Strict"} <= set(headers["Set-Cookie"].split("; "))
    policy = headers["Content-Security-Policy"]
    assert ("default-src 'none'" in policy, "frame-ancestors 'none'" in policy) == (True, True)
    assert ("unsafe" in policy, "http" in text, app.token in text) == (False, False, False)


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(app, home):
    before, own = tree(home), f"127.0.0.1:{app.port}"
    for host in ("studies.invalid", f"studies.invalid:{app.port}", f"{own}.invalid", "127.0.0.1"):
        assert app.request(f"/?token={app.token}", Host=host)[0] == 403
    form = {"Content_Type": "application/x-www-form-urlencoded"}
    for origin in ("http://studies.invalid", "null", "http://127.0.0.1", f"https://{own}", None):
        assert app.request("/studies", b"example=hipps", Origin=origin, **form)[0] == 403
    assert app.request("/state", Origin="http://studies.invalid")[0] == 403
    assert app.request("/", Host=f"localhost:{app.port}")[0] == 200
    assert tree(home) == before


@pytest.mark.parametrize(
    "path",
    [
        "/study/elsewhere/",
        "/study/../out/report.html",
        "/study/job/out/report.html",
        "/study/job/out/notes.txt",
        "/study/job/out/../SIL.xlsx",
        "/study/job/out/..%2F..%2F..%2Foutside%2Freport.html",
        "/study/linked/out/report.html",
        "/static/../base.html",
    ],
)
def test_nothing_is_served_from_outside_its_folder(app, path):
    status, _, text = app.request(path)
    assert (status, SECRET in text, "Go to the studies" in text) == (404, False, True)


def test_a_link_out_of_the_folder_is_neither_read_nor_written_through(app, home):
    before = tree(home.parent / "outside")
    assert "link to a file outside" in app.settled("linked")
    assert SECRET not in app.settled("linked", "reading", at="SIL.xlsx!sifs")
    assert app.post("/study/linked/reports")[0] == 400
    assert app.post("/study/linked/files", {"SIL.xlsx": b"x"}, replace="yes")[0] == 400
    assert tree(home.parent / "outside") == before


@pytest.mark.parametrize(
    "name", ["../up.csv", "a/../../up.csv", "/up.csv", "C:up.csv", "NUL.csv", "a./b.csv"]
)
def test_an_upload_cannot_choose_its_place(app, home, name):
    before = tree(home.parent)
    for path in ("/studies", "/study/job/files"):
        status, reply = app.post(path, {name: b"a,b", "other.csv": b"a,b"})
        assert (status, "cannot have this name" in reply["problems"][0]) == (400, True)
    for path in ("set-aside", "open", "check"):
        assert app.post(f"/study/job/{path}", file=name)[0] == 404
    assert app.post("/studies", example="..")[0] == 404
    assert tree(home.parent) == before


def test_uploads_are_limited(app, home):
    before = tree(home)
    assert app.request("/studies", b"", Content_Length=str(MOST_UPLOAD_BYTES + 1))[0] == 413
    assert app.post("/studies", {f"{n}.csv": b"a" for n in range(1001)})[0] == 413
    status, reply = app.post("/studies", {"large.csv": bytes(50 * 2**20 + 1)})
    assert (status, "limit of 50 MB" in reply["problems"][0]) == (400, True)
    assert tree(home) == before


def test_nothing_is_overwritten_unasked(app, home):
    before = contents(home / "job")
    status, reply = app.post("/study/job/files", {"new.csv": b"a,b", "SIL.xlsx": b"x"})
    assert (status, "SIL.xlsx" in reply["confirm"]) == (409, True)
    assert app.post("/studies", {"JOB/SIL.xlsx": b"x"})[1]["go"] == "/study/JOB%20(2)/"
    assert (contents(home / "job"), contents(home / "JOB (2)")) == (before, {"SIL.xlsx": b"x"})


def test_a_stale_page_changes_nothing(app, home):
    study = write_job(home / "stale", first("lopa", Factor_K=0.5))
    eventually(lambda: app.request("/study/stale/")[0] == 200)
    choice = field(app.settled("stale"), "choice")
    edit = {"id": "F", "test_interval:Valve": "6 months"}
    shown = field(app.settled("stale", "what-if", **edit), "changes")
    write_job(study, ("subsystems", 1, {"Test interval": "2 years"}))
    assert app.post("/study/stale/what-if/keep", changes=shown, **edit)[0] == 503  # even before it is read
    app.settled("stale")
    assert "has changed" in app.post("/study/stale/what-if/keep", changes=shown, **edit)[1]["problems"][0]
    assert "no longer open" in app.post("/study/stale/answers", choice=choice)[1]["problems"][0]
    assert not (study / ANSWERS).exists()


def test_a_report_page_cannot_reach_the_app(app, home):
    (write_job(home / "paged") / "out").mkdir()
    (home / "paged" / "out" / "report.html").write_text("<script></script>")
    headers = eventually(lambda: (x := app.request("/study/paged/out/report.html"))[0] == 200 and x[1])
    assert headers["Content-Security-Policy"].startswith("sandbox; default-src 'none'")


def test_a_library_outside_the_folder_is_followed_and_never_shown(tmp_path):
    library = libraries.library(tmp_path)
    with running(libraries.study(tmp_path)) as app:

        def sifs():
            return app.settled("study").partition('id="sifs"')[2].partition("<tbody>")[2]

        assert "Pass" in sifs()
        page = app.get("/study/study/what-if", id="F", **{"device:Valve": "Generic hydraulic valve"})
        assert ("From the library" in page, "No SIF can pass with" in page) == (True, True)
        assert not re.search(r'class="moved">[^<]*<div><span class="state met', page)
        assert "approved.xlsx" not in app.get("/study/study/files")
        for source in ("approved.xlsx!Devices!A5", "approved.xlsx (library)!Devices!A5"):
            assert "Secret" not in app.get("/study/study/reading", at=source)
        assert app.post("/study/study/open", file="../approved.xlsx")[0] == 404
        libraries.library(tmp_path, XV={"λDU": 5e-6})
        eventually(lambda: "Fail" in sifs())
        library.unlink()
        eventually(lambda: "library was not found" in app.settled("study"))
        libraries.library(tmp_path)
        eventually(lambda: "Pass" in sifs())


def test_a_library_that_goes_before_the_scan_has_seen_it_is_a_change(tmp_path):
    files = scan_study(libraries.study(tmp_path))
    assert with_library(files, None) == files != with_library(files, tmp_path / "approved.xlsx")


def test_a_wrong_folder_or_a_taken_port_has_a_message(tmp_path):
    run = command("app", tmp_path / "absent", "--no-browser")
    assert (run.returncode, "no such folder" in run.stderr) == (2, True)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = command("app", tmp_path, "--no-browser", "--port", taken.getsockname()[1])
    assert (run.returncode, "Leave out --port" in run.stderr, run.stdout) == (3, True, "")


def test_with_no_folder_it_keeps_studies_in_documents(tmp_path):
    with running(XDG_DOCUMENTS_DIR=str(tmp_path), XDG_CONFIG_HOME=str(tmp_path), HOME=str(tmp_path)) as app:
        assert app.post("/studies", example="starter")[0] == 200
        assert "Pass" in app.settled("New%20study").partition("<tbody>")[2]
    assert [path.parent.parent.name for path in tmp_path.rglob("study.xlsx")] == ["riskflow"]
