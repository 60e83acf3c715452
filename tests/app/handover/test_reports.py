"""Reports, read back by Chromium and by Poppler."""

import html
import re
import threading
from datetime import timedelta
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image

from app.analysing.running import load_run
from app.campaign import describing
from core.report.references import references
from tests.support import NASTY, NOON, blocks, drive, program


def text_of(pdf):
    return program("pdftotext", "-enc", "UTF-8", pdf, "-")


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("runs", [["--run", 4], pytest.param([], marks=pytest.mark.walk)], ids=["the map", "all"])
def test_the_demos_report_is_labelled_as_simulated_and_fetches_nothing(demo, cli, runs):
    cli.ok("report", demo, out := cli.folder / "report.html", *runs)
    page = out.read_text(encoding="utf-8")
    assert '"notice">Simulated data.' in page
    map_page = html.unescape(re.search(r'srcdoc="([^"]*)"', page)[1])
    assert "L.imageOverlay" in map_page and "default-src 'none'" in page
    for text in (page, map_page):
        markup = re.sub(r'<script>.*?</script>|srcdoc="[^"]*"', "", text, flags=re.DOTALL)
        addresses = re.findall(r"""(?:src|href)=["']([^"']*)|url\(["']?([^)]*)|@import (\S+)""", markup)
        assert all("".join(parts).startswith(("data:", "#")) for parts in addresses)


def test_a_report_gives_no_command_line_hints(cli):
    cli.new()
    cli.load("van", "time,co2,mystery\n2024-05-13 10:00:00Z,420,1\n2024-05-13 10:00:01Z,421,2\n")
    cli.ok("report", cli.campaign, out := cli.folder / "report.html")
    assert "with no variable: mystery" in (page := out.read_text(encoding="utf-8")) and "--map" not in page


def test_in_chromium_the_map_works_and_nothing_is_requested(ran, request):
    ran.ok("report", ran.campaign, ran.folder / "report.html")
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.path)

    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=ran.folder))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    request.addfinalizer(server.shutdown)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        browser = playwright.chromium.launch(executable_path=program("chromium", only_find=True), args=quiet)
        page, requests, problems = browser.new_page(), [], []
        page.on("request", lambda one: requests.append(one.url))
        page.on("pageerror", problems.append)
        page.on("dialog", problems.append)
        page.on("console", lambda one: problems.extend([one.text] * (one.type == "error")))
        page.goto(address := f"http://127.0.0.1:{server.server_port}/report.html")
        page.locator("iframe").scroll_into_view_if_needed()
        frame = page.frame_locator("iframe")
        overlay = frame.locator("img.leaflet-image-layer")
        width = overlay.bounding_box()["width"]
        frame.locator(".leaflet-control-zoom-out").click()
        page.wait_for_timeout(700)
        assert overlay.bounding_box()["width"] == pytest.approx(width / 2, rel=0.02)
        frame.locator(".mark").first.dispatch_event("mouseover")
        assert NASTY in frame.locator(".leaflet-tooltip").text_content()
        assert "µmol" in frame.locator(".legend").text_content() and page.title() == f"서울 {NASTY}"
        browser.close()
    assert [one for one in requests if not one.startswith("data:")] == [address]
    assert asked == ["/report.html"] and not problems


def test_a_pdf_has_its_parts_in_order_and_users_text_as_typed(ran):
    ran.ok("note", ran.campaign, f"{NASTY}\x07 Ångström 北京")
    ran.ok(
        "calibrate",
        ran.campaign,
        "--platform",
        "van",
        "--variable",
        "co2",
        "--point",
        0,
        2,
        "--at",
        "2024-06-18 20:00",
        "--reason",
        "zero gas",
    )
    Image.new("RGB", (300, 100), "red").save(logo := ran.folder / "logo.jpg")
    ran.ok("report", ran.campaign, out := ran.folder / "r.pdf", "--authors", "Équipe 서울", "--logo", logo)
    text, listed = text_of(out), ran.json("list", ran.campaign)
    chapters = [
        "Findings",
        "Site and instruments",
        "Data coverage",
        "Resistance flux map, run 1",
        "Methods",
        "Appendix: provenance",
    ]
    assert text.index("Findings") < text.index("11.3") < text.index("Contents")
    assert text.index("What was seen") < text.rindex("Data coverage") < text.index("References") < text.index("SHA")
    for words in (
        *chapters,
        "Équipe 서울",
        f"{NASTY} Ångström 北京",
        "Out of date",
        "zero gas",
        "µmol m⁻² s⁻¹",
        "d2ea00108j",
    ):
        assert squeezed(words) in squeezed(text), words
    assert all(source["sha256"] in text for source in listed["sources"]) and "Simulated" not in text
    assert re.search(r"^\s+1\s+0 image\s+300\s+100", program("pdfimages", "-list", out), re.MULTILINE)


@pytest.mark.walk
def test_a_pdf_marks_every_page_of_simulated_data_and_stays_on_the_paper(demo, cli):
    cli.ok("report", demo, out := cli.folder / "r.pdf", "--run", 6, "--run", 1)
    assert all("Simulated data" in page for page in text_of(out).split("\f")[:-1])
    assert max(map(float, re.findall(r'xMax="([\d.]+)"', program("pdftotext", "-bbox", out, "-")))) < 546.5
    assert "Footprint, run" not in text_of(out)


def test_the_works_that_a_method_names_are_listed(demo_folder):
    path = demo_folder / "demo.fluxvan"
    for run in describing.overview(path).runs:
        method = load_run(path, run.id).scene.result.method
        years = set(re.findall(r"\b(?:19|20)\d\d(?=[),])", method.replace("Schotanus et al. 1983", "")))
        assert references(method) and years <= set(re.findall(r"\((\d{4})\)", " ".join(references(method))))


def test_coverage_counts_what_was_rejected(cli):
    cli.new()
    cli.load("van", drive(*blocks(), co2=np.r_[[410] * 393, [-5] * 7]))
    cli.ok("report", cli.campaign, cli.folder / "r.html")
    page = (cli.folder / "r.html").read_text(encoding="utf-8")
    assert "7 outside the plausible range" in page and ">400<" in page and "holds no analysis" in page


@pytest.mark.parametrize(("name", "content"), [("logo.png", b"text"), ("logo.svg", b"<svg><unclosed")])
def test_a_bad_logo_is_named(ran, name, content):
    assert f"logo {name} cannot be read" in ran.fails(
        "report", ran.campaign, ran.folder / "r.pdf", "--logo", ran.write(name, content)
    )


@pytest.mark.parametrize("how", ["one file", "two files", "with the positions"])
def test_an_analysers_long_silence_is_a_gap_and_a_pause_is_none(cli, how):
    """An hour's drive in which the analyser misses 30 minutes, while another van pauses."""
    cli.new(van="mobile", other="mobile")
    rows = drive(np.arange(3601) * 5.0, np.zeros(3601), co2=410.0)
    heard = (rows.index <= 600) | (rows.index >= 2400)
    cli.load("other", rows[heard])
    if how == "with the positions":
        cli.load("van", rows.assign(co2=rows["co2"].where(heard)))
    else:
        cli.load("van", rows.drop(columns="co2"))
        for part in [rows[heard]] if how == "one file" else [rows[:601], rows[2400:]]:
            cli.load("van", part[["time", "co2"]])
    cli.ok("summary", cli.campaign, out := cli.folder / "day.pdf")
    assert "with 1 gap of 30 min" in text_of(out) and "in 1 pause of 30 min" in text_of(out)


def test_the_latest_field_day_follows_clocks_and_leaves_out_what_is_left_out(cli):
    cli.new()
    for days in (0, 5):
        cli.load("van", drive([0, 5], [0, 0], NOON + timedelta(days=days), co2=410))
    cli.ok("source", cli.campaign, 2, "--leave-out")
    cli.ok("clock", cli.campaign, "--platform", "van", "--variable", "co2", "--seconds", 13 * 3600)
    cli.ok("summary", cli.campaign, out := cli.folder / "day.pdf")
    assert "field day 2024-06-19" in text_of(out)
    cli.load("van", "start,end,co2\n2024-07-01 23:30,2024-07-02 00:00,410\n")
    cli.ok("summary", cli.campaign, out)
    assert "field day 2024-07-01" in text_of(out)


def test_a_days_summary_by_hand_and_on_one_page_however_much_there_is(cli):
    """A straight 2 km at 5 m/s, with the analyser silent for 45 s and a quarter of the plan left."""
    cli.new("Asia/Seoul")
    assert "no recording or drive" in cli.fails("summary", cli.campaign, cli.folder / "day.pdf")
    rows = drive(np.arange(401) * 5.0, np.zeros(401), co2=410)
    cli.load("van", rows.drop(columns="co2"))
    cli.load("van", rows[["time", "co2"]].drop(range(101, 145)))
    plan = drive([0, 2700], [0, 0])[["longitude", "latitude"]].to_numpy().tolist()
    cli.ok("route", cli.campaign, cli.write("plan.geojson", f'{{"type": "LineString", "coordinates": {plan}}}'))
    cli.ok("summary", cli.campaign, out := cli.folder / "day.pdf")
    for words in (
        "field day 2024-06-18",
        "1 gap of 45 s",
        "2.0 km in 1 round",
        "75 % of the planned",
        "21:01:40",
    ):
        assert words in text_of(out), words
    assert "latest field days are 2024-06-18" in cli.fails("summary", cli.campaign, out, "--day", "2024-06-19")

    from app.campaign.opening import open_campaign
    from db.catalogue import write_log

    with open_campaign(cli.campaign) as store, store.transaction():
        for number in range(80):
            write_log(store, "note", f"Note {number}: " + "words " * 90, int(NOON.timestamp() * 1e6))
    cli.ok("summary", cli.campaign, out)
    assert text_of(out).count("\f") == 1 and "Note 23" in text_of(out) and "The first 24 of 80" in text_of(out)
