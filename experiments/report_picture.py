"""Redo docs/report.png: the report of the README's first command, as it opens.

Needs Playwright, and Chromium on the path or in CHROMIUM: python -m experiments.report_picture
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

_DOCS = Path(__file__).resolve().parents[1] / "docs"
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def main() -> None:
    """Run `discover` with its defaults on the example log, and photograph the page."""
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if chromium is None:
        sys.exit("no Chromium found; put it on the path, or give its path in CHROMIUM")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        discover = [sys.executable, "-c", "from discovery.cli import main; main()"]
        options = ["--log", str(_DOCS / "orders.xes.gz"), "--out", folder, "--quiet"]
        subprocess.run([*discover, *options], check=True)
        browser = driver.chromium.launch(executable_path=chromium, args=_OFFLINE)
        page = browser.new_page(viewport={"width": 1366, "height": 768}, device_scale_factor=1.25)
        page.goto(Path(folder, "report.html").as_uri())
        page.wait_for_selector('main[aria-busy="false"]')
        page.screenshot(path=_DOCS / "report.png")
        browser.close()


if __name__ == "__main__":
    main()
