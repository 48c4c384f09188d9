"""The page in headless Chromium, opened as a file."""

import os
import re
import shutil
import subprocess
import warnings

import numpy as np
import pytest
import rasterio

from csc_plugin.files import styles
from csc_plugin.files.report import write_report
from tests.files.report.results import sample_result

OFFLINE = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@pytest.fixture
def chromium(tmp_path):
    """Opens the sample's report with the given flags, and returns the browser's log."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "The report's tests need Chromium on the path. `make setup` installs it."
    page = write_report(sample_result(), tmp_path / "plan.html")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []

    def run(*flags):
        command = [
            program,
            *OFFLINE,
            *as_root,
            f"--user-data-dir={tmp_path / 'profile'}",
            *flags,
            page.as_uri(),
        ]
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=180).stderr

    return run


def test_the_first_screen_shows_the_map_in_its_colours_with_no_error(chromium, tmp_path):
    log = chromium(
        f"--screenshot={tmp_path / 'page.png'}", "--window-size=1100,1300", "--enable-logging=stderr"
    )
    assert "CONSOLE" not in log
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(tmp_path / "page.png") as image:
            map_pixels = np.moveaxis(image.read()[:3, 320:1050], 0, -1).astype(int)
    for colour in (styles.BLUE, styles.NAVY, styles.GREEN, styles.PURPLE, styles.VERMILION):
        alike = np.abs(map_pixels - list(bytes.fromhex(colour[1:]))).max(axis=2) < 25
        assert alike.sum() > 200, colour


def test_the_report_prints_on_a_few_pages(chromium, tmp_path):
    chromium(f"--print-to-pdf={tmp_path / 'plan.pdf'}")
    pages = re.findall(rb"/Type /Page\b", (tmp_path / "plan.pdf").read_bytes())
    assert 2 <= len(pages) <= 3
