"""Finds a pip on this computer, and reads where it will get packages from. pip is never downloaded.

pip reads its configuration itself. We read it too, to tell the user where pip will connect.
"""

from __future__ import annotations

import configparser
import os
import sys
import sysconfig
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy

from ...passwords import without_passwords
from .dependencies import is_present, version_numbers

_DEFAULT_INDEX = "the Python Package Index"
# The first version that does a dry run in a Python that the system manages.
OLDEST_PIP = "23.0.1"


@dataclass(frozen=True)
class PipSettings:
    sources: str
    """The indexes and folders that pip will use, as text for the user."""
    proxy: str

    @classmethod
    def read(cls) -> PipSettings:
        values = _configuration()
        indexes = [values.get("index-url", _DEFAULT_INDEX), *values.get("extra-index-url", "").split()]
        if values.get("no-index", "").lower() in ("1", "y", "yes", "t", "true", "on"):
            indexes = []
        sources = without_passwords(", ".join([*indexes, *values.get("find-links", "").split()]))
        return cls(sources or "nowhere (no-index is set)", values.get("proxy", ""))

    def proxy_variables(self) -> dict[str, str]:
        """Returns QGIS's proxy as variables, unless pip has its own. An argument would show its password."""
        network = QgsNetworkAccessManager.instance()
        proxy = network.fallbackProxy()
        if self.proxy or not proxy.hostName() or proxy.type() == QNetworkProxy.ProxyType.NoProxy:
            return {}
        scheme = "socks5h" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else "http"
        login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
        address = f"{scheme}://{login}{proxy.hostName()}:{proxy.port()}"
        exempt = [QUrl.fromUserInput(url).host() for url in [*network.noProxyList(), *network.excludeList()]]
        return {"http_proxy": address, "https_proxy": address, "no_proxy": ",".join(filter(None, exempt))}


def _configuration() -> dict[str, str]:
    parser = configparser.RawConfigParser()
    for file in _configuration_files():
        with suppress(configparser.Error, UnicodeError):  # pip will report the faulty file.
            parser.read(file)
    pairs = [
        pair for name in ("global", "install") if parser.has_section(name) for pair in parser.items(name)
    ]
    pairs += [(name[4:], value) for name, value in os.environ.items() if name.startswith("PIP_")]
    return {name.lower().replace("_", "-"): value for name, value in pairs if value}


def _configuration_files() -> list[Path]:
    """Returns pip's configuration files in its own order, in which a later one overrides an earlier one."""
    variable, home = os.environ.get, Path.home()
    chosen = variable("PIP_CONFIG_FILE", "")
    if chosen == os.devnull:
        return []
    if sys.platform == "win32":
        name = "pip.ini"
        system = [Path(variable("PROGRAMDATA", "C:/ProgramData"), "pip")]
        user = [home / "pip", Path(variable("APPDATA", home), "pip")]
    elif sys.platform == "darwin":
        name = "pip.conf"
        system = [Path("/Library/Application Support/pip")]
        user = [home / ".pip", home / ".config/pip", home / "Library/Application Support/pip"]
    else:
        name = "pip.conf"
        system = [
            *(Path(each, "pip") for each in variable("XDG_CONFIG_DIRS", "/etc/xdg").split(":")),
            Path("/etc"),
        ]
        user = [home / ".pip", Path(variable("XDG_CONFIG_HOME", home / ".config"), "pip")]
    if os.path.isfile(chosen):
        return [*(folder / name for folder in [*system, Path(sys.prefix)]), Path(chosen)]
    return [folder / name for folder in [*system, *user, Path(sys.prefix)]]


def pip_path() -> list[str] | None:
    """What to put first on the Python path so that `-m pip` runs a recent pip, or None if there is none.

    pip runs straight from a wheel, so the one that ensurepip has need not be installed.
    """
    if is_present("pip", OLDEST_PIP):
        return []
    wheels = [wheel for folder in _ensurepip_folders() for wheel in folder.glob("pip-*.whl")]
    recent = [wheel for wheel in wheels if _version(wheel) >= version_numbers(OLDEST_PIP)]
    return [str(max(recent, key=_version))] if recent else None


def pip_advice() -> str:
    """Returns what the user should do when `pip_path` finds no pip."""
    if is_present("pip", "0"):
        return (
            f"The pip of this QGIS is older than {OLDEST_PIP}, which the Install button needs. "
            "The command under Install by hand works with it."
        )
    if sys.platform == "darwin":
        return "This QGIS has no pip. Run the command under Install by hand with another Python."
    installer = "OSGeo4W Setup" if sys.platform == "win32" else "your system's package manager"
    package = "python-pip" if Path("/etc/arch-release").exists() else "python3-pip"
    return f"This QGIS has no pip. Install the package {package} with {installer}, and open this again."


def _ensurepip_folders() -> list[Path]:
    """Python bundles the wheel with ensurepip, but Linux distributions keep it in a folder of their own."""
    bundled = Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled")
    shared = sysconfig.get_config_var("WHEEL_PKG_DIR")
    return [bundled, *([Path(shared)] if shared else [])]


def _version(wheel: Path) -> list[int]:
    return version_numbers(wheel.name.split("-")[1])
