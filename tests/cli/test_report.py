"""The report, as a browser shows it."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.small_specs import small_spec, small_yaml

NAME = '<img src=x onerror="document.title=1">'
# Runs in a copy of the page without its content policy, once every image has been decoded.
PROBE = """<script>onload = () => { document.title = "probe:" + [
  [...document.images].filter(image => image.naturalWidth > 300).length, document.images.length,
  performance.getEntriesByType("resource").length,
  document.documentElement.scrollWidth <= innerWidth, document.title != 1].join() }</script>"""


@pytest.fixture(scope="module")
def chromium():
    return shutil.which("chromium") or pytest.skip("Chromium is not installed; .ci/run installs it")


def rendered(chromium, path):
    flags = [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
        "--disable-background-networking", "--disable-component-update", "--window-size=1200,900",
        f"--user-data-dir={path.parent / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0),
    ]  # fmt: skip
    command = [chromium, *flags, "--dump-dom", path.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=180).stdout


def test_the_page_is_whole_and_self_contained(svcli, chromium):
    variables = small_spec()["variables"]
    variables = {NAME: variables["output"], "rate": variables["rate"]}
    blocks = {"macro": [NAME], "unclassified": ["rate"]}
    Path("spec.yaml").write_text(small_yaml("svm-var", variables=variables, blocks=blocks))
    svcli("fit", "spec.yaml", "-o", "run.h5")
    svcli("backtest", "spec.yaml", "-o", "past.h5", "--first-origin", "2018-09", "--rewarm", 2)
    assert svcli("report", "run.h5", "past.h5", "-o", "page.html").out == "page.html\n"
    page = Path("page.html").read_text("utf-8")
    assert re.findall("<h2>(.*)</h2>", page) == [
        "Model and sample", "Convergence", "Diagnosis", "Estimates", "Volatility", "Responses",
        "Decompositions", "Forecasts", "Classification", "Forecast scores", "Papers to cite",
    ]  # fmt: skip
    assert "Not shown" not in page and "Davidson, Hou and Koop" in page
    probed = Path("probed.html").resolve()
    probed.write_text(re.sub("<meta http-equiv[^>]*>", lambda _: PROBE, page))
    shown = rendered(chromium, probed)
    assert "<title>probe:10,10,0,true,true</title>" in shown
    assert "<td>&lt;img src=x" in shown
