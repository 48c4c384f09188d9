"""Where packages come from, by the user's pip configuration and the proxy of QGIS.

pip reads its configuration itself. We read it too, to tell the user where pip will connect.
"""

from __future__ import annotations

import configparser
import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy

from ...passwords import without_passwords

_DEFAULT_INDEX = "the Python Package Index"


@dataclass(frozen=True)
class PipSettings:
    sources: str
    """For people to read."""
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
        """The proxy of QGIS, unless pip has its own. In the environment, others cannot see its password."""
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
        with suppress(configparser.Error, UnicodeError):  # pip will say what is wrong with it
            parser.read(file)
    pairs = [
        pair for name in ("global", "install") if parser.has_section(name) for pair in parser.items(name)
    ]
    pairs += [(name[4:], value) for name, value in os.environ.items() if name.startswith("PIP_")]
    return {name.lower().replace("_", "-"): value for name, value in pairs if value}


def _configuration_files() -> list[Path]:
    """In pip's order: a later one wins."""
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
