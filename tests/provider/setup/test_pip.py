"""Where pip gets packages, by the user's settings."""

import pytest
from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy

from csc_plugin.provider.setup.pip import PipSettings


@pytest.fixture
def qgis_proxy(index):
    network = QgsNetworkAccessManager.instance()
    before = network.fallbackProxy(), network.excludeList(), network.noProxyList()
    before = QNetworkProxy(before[0]), *before[1:]
    proxy = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "127.0.0.1", QUrl(index.url).port(), "me", "a@b")
    network.setFallbackProxyAndExcludes(proxy, [], ["https://intranet.example/maps"])
    yield proxy
    network.setFallbackProxyAndExcludes(*before)


def test_with_no_settings_the_index_is_named_in_words(index, monkeypatch):
    monkeypatch.delenv("PIP_INDEX_URL")
    assert PipSettings.read().sources == "the Python Package Index"


def test_a_folder_of_wheels_can_be_the_only_source(index, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "true")
    monkeypatch.setenv("PIP_FIND_LINKS", str(index.root))
    assert PipSettings.read().sources == str(index.root)


def test_the_environment_overrides_the_file_and_passwords_are_not_shown(index, tmp_path, monkeypatch):
    file = tmp_path / "pip.conf"
    file.write_text("[install]\nindex-url = https://a.example\nextra_index_url = https://me:p%40@b.example")
    monkeypatch.setenv("PIP_CONFIG_FILE", str(file))
    assert PipSettings.read().sources.startswith(f"{index.url}, https://b.example")


def test_the_proxy_of_qgis_is_handed_to_pip(qgis_proxy):
    variables = PipSettings.read().proxy_variables()
    assert variables["https_proxy"] == f"http://me:a%40b@127.0.0.1:{qgis_proxy.port()}"
    assert variables["no_proxy"] == "intranet.example"


def test_the_proxy_of_pip_comes_first(index, qgis_proxy, monkeypatch):
    monkeypatch.setenv("PIP_PROXY", index.url)
    assert not PipSettings.read().proxy_variables()
