"""A new QGIS profile with the plugin's zip unpacked in it, for tests and measurements."""

from __future__ import annotations

import shutil
import zipfile
from pathlib import Path

# QGIS would otherwise ask its servers for news, updates and fonts. The keys differ between versions.
OFFLINE_SETTINGS = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
[fonts]
downloadMissingFonts=false
[plugin-manager]
automatically-check-for-updates=false
"""

# QGIS takes its Python's library from the first python3 on the path, which must be the system's.
SYSTEM_PATH = "/usr/bin:/bin"


def make_profile(folder: Path, plugin_zip: Path) -> None:
    profile = folder / "profiles" / "default"
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(profile / "python" / "plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text(OFFLINE_SETTINGS)


def desktop_command(folder: Path, script: Path) -> list[str]:
    """Starts the QGIS program with the profile in `folder`, and has it run `script`."""
    # QGIS 3.22 and 3.40 crash at start without an X server; 3.44 only wants DISPLAY to be set.
    if shutil.which("xvfb-run"):
        screen = ["xvfb-run", "--auto-servernum", "env", "QT_QPA_PLATFORM=xcb"]
    else:
        screen = ["env", "DISPLAY=", "QT_QPA_PLATFORM=offscreen"]
    options = ["--nologo", "--noversioncheck", "--profiles-path", str(folder), "--code", str(script)]
    return [*screen, "qgis", *options]
