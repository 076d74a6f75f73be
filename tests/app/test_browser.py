"""The app in Chromium, used as an engineer would use it."""

import io
import json
import shutil
import urllib.request

import openpyxl
import psutil
import pypdf
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import riskflow
from riskflow.notation import allowance
from riskflow.workflows.temporary_change import what_if
from tests.support.app import ANSWERS, Browser, eventually, running, write_job, write_job_with_questions
from tests.support.helpers import command, contents, reported
from tests.support.sound_study import changed, first, setting

pytestmark = pytest.mark.slow
NASTY = '<img src=x onerror="document.title=1"><script>document.title=1</script>{{ 7 * 7 }}'
WEAK_VALVE = ("devices", 1, {"λDU": 1.2e-6})


@pytest.fixture(scope="module")
def chromium():
    browser = Browser()
    with browser.driver:
        yield browser


@pytest.fixture
def browser(chromium):
    yield chromium
    faults = chromium.faults()
    chromium.driver.get("about:blank")
    assert faults == []


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("studies")


@pytest.fixture(scope="module")
def app(home):
    with running(home) as served:
        yield served


@pytest.fixture
def visit(app, browser):
    """Open a page of a study that has been put in the app's folder."""

    def opened(study, page=""):
        eventually(lambda: app.request(f"/study/{study.name}/")[0] == 200)
        browser.open(app, f"/study/{study.name}/{page}")

    return opened


def verdict_of(study):
    return riskflow.assess(riskflow.load_study(study)).sifs[0].verdict


def test_from_the_drop_to_a_verified_pdf_with_no_typing(app, home, browser, tmp_path, with_pango):
    job = write_job_with_questions(tmp_path / "Tank farm")
    (job / "P&ID.pdf").write_bytes(b"a drawing")
    given = contents(job)
    browser.open(app)
    browser.drop(".drop", job)
    browser.sees("2 open questions")
    browser.click("LOPA.xlsx › lopa")
    browser.sees("Factor K", "td[aria-selected]")
    assert browser.text("td.not-understood") == "0.5"
    browser.click("It is a modifier")
    browser.sees("a layer (modifier)", "td[aria-selected]")
    browser.click("Overview")
    browser.click("It is Proof test coverage")
    browser.sees("Pass", "#sifs tbody")
    assert "RRF 100" in browser.text("#sifs tbody")  # 200, without the modifier
    browser.click("Go to the report")
    browser.click("Make the report")
    browser.sees("Up to date")
    shown = browser.find("#digest").get_attribute("data-digest")
    assert "Out of date" not in browser.text()

    study = home / "Tank farm"
    browser.click("Verify and compare")
    browser.drop("#verify", study / "out" / "report.pdf")
    browser.sees("Verified", ".seal")
    assert (browser.text(".seal h2"), shown in browser.text("#statement")) == ("Verified", True)

    assert command("run", study, "--no-report", "--out", tmp_path / "again").returncode == 0
    assert json.loads((tmp_path / "again" / "results.json").read_bytes())["digest"] == shown
    assert contents(job) == given
    assert contents(study) == {x: given[x] for x in ("LOPA.xlsx", "SIL.xlsx")} | {
        ANSWERS: (study / ANSWERS).read_bytes()
    }


def test_a_bad_file_has_a_message_and_a_way_on(app, home, browser, tmp_path):
    good = write_job(tmp_path / "good")
    bad = shutil.copytree(good, tmp_path / "Cut short")
    (bad / "SIL.xlsx").write_bytes((good / "SIL.xlsx").read_bytes()[:900])
    (tmp_path / "photo.png").write_bytes(b"x")
    browser.open(app)
    browser.drop(".drop", tmp_path / "photo.png")
    browser.sees("no spreadsheet", "dialog[open]")
    browser.click("Close")
    browser.drop(".drop", bad)
    browser.sees("The workbook is damaged")

    browser.click("Add or replace a file")
    browser.sees("The study’s files")
    browser.drop(".drop", good / "SIL.xlsx")
    browser.sees("already has SIL.xlsx", "dialog[open]")
    browser.click("Cancel")
    assert contents(home / "Cut short") == contents(bad)
    browser.find("#choose-files").send_keys(str(good / "SIL.xlsx"))
    browser.find("dialog[open]")
    browser.click("Replace")
    browser.sees("_set aside/SIL.xlsx")
    browser.click("Overview")
    browser.sees("Pass", "#sifs tbody")

    (tmp_path / "scan.pdf").write_bytes(b"no PDF")
    browser.click("Verify and compare")
    browser.drop("#verify", tmp_path / "scan.pdf")
    browser.sees("scan.pdf: it is not a PDF, or is damaged.")
    assert "/" not in browser.text("main [role=alert]")


def test_a_what_if_is_kept_and_undone(home, browser, visit):
    study = write_job(home / "weak", WEAK_VALVE)
    given = contents(study)
    visit(study, "what-if?id=F")
    Select(browser.find('[name="voting:Valve"]')).select_by_value("1oo2")
    browser.sees("Figures only", "#verdicts")
    assert "Met" in browser.text("#comparison .moved")
    browser.click("Get the verdict")
    browser.sees("Incomplete", "#verdicts")  # its figures meet the target, and it has no beta

    browser.find('[name="beta:Valve"]').send_keys("lots")
    browser.sees('Valve: "lots" is not')
    assert "Keep this change" not in browser.text()
    browser.find('[name="beta:Valve"]').send_keys(Keys.BACKSPACE * 4, "10%")
    browser.sees("10%", "#tried")
    assert "Figures only" in browser.text("#verdicts")
    browser.click("Get the verdict")
    browser.sees("Pass", "#verdicts")
    tried = browser.text("#comparison .moved").splitlines()[0]
    assert contents(study) == given

    browser.click("Keep this change")
    browser.sees("F meets its target", "#verdict")
    assert (tried in browser.text("#figures"), verdict_of(study)) == (True, "pass")
    assert "assessed with changes" in browser.text("#verdict")
    browser.click("Answers and changes")
    browser.click("Undo")
    browser.sees("None yet", "#changes")
    assert contents(study) == given


def test_both_verdicts_and_a_bypass_with_its_form(app, home, browser, visit, with_pango):
    tables = changed(setting("In service since", "2020-01-01"), setting("Records to", "2021-06-30")) | {
        "tests": [{"Tag": tag, "Date": "2020-12-14", "Result": "pass"} for tag in ("LT-101", "XV-1")],
        "failures": "Tag ¦ Date ¦ Class",
        "demands": "SIF ¦ Date ¦ Outcome",
        "bypasses": [{"SIF": "F", "Start": "03/04/2020 22:00", "End": "03/05/2020 02:00"}],  # 4 h, or a month
    }
    study = write_job(home / "Operated", tables=tables)
    visit(study)
    browser.click("The day comes first")
    browser.sees("time in bypass", "#sifs tbody")
    assert browser.text("#sifs tbody .badge").split("\n") == ["✓ Pass", "✕ Fail"]
    assert (browser.text(".tile.good"), "as operated" in browser.text(".tile.bad")) == ("", True)
    visit(study, "sif?id=F")
    browser.sees("Pass by design", "#verdict")
    browser.click("See the records")
    browser.sees("PFD through the real history")
    assert "F fails as operated" in browser.text("#operated")
    browser.click("Studies")
    browser.sees("As operated ✕ 1 fail", "#studies")

    visit(study, "answers")
    browser.click("Undo")
    browser.click("Overview")
    browser.click("The month comes first")
    browser.sees("✓ Pass\n✓ Pass", "#sifs tbody .badge")
    visit(study, "temporary?id=F")
    browser.find("[value='LT-101']").click()
    browser.find("[name=time]").send_keys("20")
    browser.click("Assess it")
    browser.sees("has no unit", "dialog[open]")
    browser.click("Close")
    browser.find("[name=time]").send_keys(" days")
    browser.click("Assess it")
    browser.sees("A target is not kept", "#conclusion")
    longest = allowance(what_if(riskflow.load_study(study), "bypass", ["LT-101"], 480).longest)
    assert f"keeps every target: {longest}." in browser.text("#conclusion")
    assert "Level: 1oo1 cannot trip" in browser.text("#touched")
    assert "Added chance of the event" in browser.text("#scenarios")
    with urllib.request.urlopen(f"{browser.find('#form').get_attribute('href')}&token={app.token}") as reply:
        (page,) = pypdf.PdfReader(io.BytesIO(reply.read())).pages
    assert "Bypass assessment: LT-101" in page.extract_text()

    write_job(study)  # the result was of the study as it was
    browser.sees("has not been assessed on the study as it is now")


def test_a_cancelled_run_stops_and_leaves_the_outputs_whole(app, home, browser, visit):
    study = write_job(home / "endless")
    out = reported(study, report=False).parent
    earlier = contents(out)
    (study / "templates").mkdir()
    loop = "{% for _ in range(99999) %}{% for _ in range(99999) %}{% endfor %}{% endfor %}"
    (study / "templates" / "report.html").write_text(loop)
    visit(study, "reports")
    browser.sees("Up to date")
    browser.click("Make the report")
    browser.sees("Drawing the report", "#run")
    worker = eventually(lambda: [x for x in app.children() if x.ppid() != app.process.pid])[0]
    task = worker.parent()
    browser.click("Overview")  # the other pages go on working
    browser.sees("Pass", "#sifs tbody")
    browser.click("Reports")
    browser.click("Cancel")
    browser.sees("The run was cancelled")
    eventually(lambda: not any(map(is_alive, (worker, task))), 5)
    assert contents(out) == earlier


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_two_tabs_follow_each_other_and_a_save_in_excel(home, browser, visit):
    study, driver = write_job(home / "shared", first("lopa", Factor_K=0.5)), browser.driver
    visit(study)
    browser.sees("1 open question")
    one = driver.current_window_handle
    driver.switch_to.new_window("tab")
    visit(study, "what-if?id=F")
    browser.find('[name="beta:Level"]').send_keys("5")
    two = driver.current_window_handle
    driver.switch_to.window(one)
    browser.click("It is a modifier")
    driver.switch_to.window(two)
    browser.sees("(RRF 100)", "#comparison tbody th")
    assert browser.find('[name="beta:Level"]').get_attribute("value") == "5"
    driver.close()
    driver.switch_to.window(one)

    browser.sees("Pass", "#sifs tbody")
    book = openpyxl.load_workbook(study / "SIL.xlsx")
    book["devices"]["B3"] = 5e-6
    (study / "~$SIL.xlsx").write_bytes(b"lock")
    book.save(study / "A1B2C3")  # Excel saves under another name, and then renames
    (study / "A1B2C3").replace(study / "SIL.xlsx")
    browser.sees("Fail", "#sifs tbody")


def test_a_restart_loses_nothing(browser, tmp_path):
    study = write_job(tmp_path / "job", first("lopa", Factor_K=0.5))
    with running(study) as app:
        browser.open(app, "/study/job/")
        browser.click("It is a modifier")
        browser.sees("RRF 100", "#sifs tbody")
        children = app.children()
        app.process.kill()
        browser.sees("riskflow has stopped")
        eventually(lambda: not any(map(is_alive, children)), 30)
    with running(study) as again:
        assert again.token != app.token
        browser.open(again, "/study/job/answers")
        browser.sees("“Factor K” is Modifier")
        browser.click("Overview")
        browser.sees("RRF 100", "#sifs tbody")
        browser.click("Quit")
        browser.find("dialog[open]")
        browser.click("Quit")
        assert again.process.wait(30) == 0


def test_a_column_and_a_sheet_are_named_from_the_keyboard_and_reused(home, browser, visit):
    study = write_job(home / "first", first("lopa", Factor_K=0.5))
    visit(study, "reading?at=LOPA.xlsx!lopa!I2")
    browser.find("td[aria-selected]").click()
    ActionChains(browser.driver).send_keys(Keys.ARROW_RIGHT, Keys.ARROW_UP).perform()
    browser.sees("Cell J1")
    browser.find("[name=meaning]").send_keys("IPL", Keys.TAB, Keys.ENTER)
    browser.sees("by the Columns table", "td[aria-selected]")
    browser.click("hazop")
    browser.sees("Sheet hazop")
    Select(browser.find("[name=kind]")).select_by_value("ignore")
    browser.find("#about-sheet .say button").click()
    browser.sees("the Sheets table says so", "#about-sheet")
    assert browser.text("td.used") == ""

    following = write_job(home / "following", first("lopa", Factor_K=0.25))
    visit(following, "answers")
    browser.sees("hazop is ignored", "#reuse")
    browser.find('#reuse form:has([value="first"]) button').click()
    browser.sees("“Factor K” of LOPA is IPL", "#answers")
    assert "hazop" not in browser.text("#answers")  # leaving a sheet out is never reused unasked
    assert riskflow.assess(riskflow.load_study(following)).sifs[0].required_pfd == pytest.approx(0.02)


def test_cell_text_stays_text_and_no_house_style_reaches_the_app(home, browser, visit):
    study = write_job(
        home / "odd",
        first("sifs", Description=NASTY),
        first("subsystems", Subsystem=NASTY, Test_interval=365),
        ("lopa", 0, {NASTY: 0.5}),
        ("study", None, {"Key": "Title", "Value": NASTY}),
    )
    for name in ("app/base.html", "base.html", "macros.html", "house.css"):
        (study / "templates" / name).parent.mkdir(parents=True, exist_ok=True)
        (study / "templates" / name).write_text("the house's own")
    for page in ("", "sif?id=F", "what-if?id=F", "reading?at=LOPA.xlsx!lopa!J1", "findings"):
        visit(study, page)
        browser.sees(NASTY, ".study-name")
        browser.sees(NASTY, "#body")
        assert browser.driver.execute_script("return document.querySelector('main img, main script')") is None
        assert ("riskflow" in browser.driver.title, "the house's own" in browser.text()) == (True, False)


def test_an_example_opens_and_two_reports_are_compared(app, home, browser, tmp_path, with_pango):
    browser.open(app)
    browser.click("HIPPS")
    browser.sees("Pass", "#sifs tbody")
    assert [path.name for path in (home / "hipps").iterdir()] == ["hipps.xlsx"]

    old, new = reported(write_job(tmp_path / "old")), reported(write_job(tmp_path / "new", WEAK_VALVE))
    browser.click("Verify and compare")
    browser.drop("#compare .drop:last-child", new)
    browser.sees("✓ report.pdf")
    browser.drop("#compare .drop:first-child", old)
    browser.sees("1 changed input")
    assert browser.text("#moves tbody tr:first-child").split()[-4:] == ["✓", "Pass", "✕", "Fail"]
    link = browser.find("a[href$='changes.pdf']").get_attribute("pathname")
    assert app.request(link)[2].startswith("%PDF")
