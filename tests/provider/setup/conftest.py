"""A clean profile, and a package index on this computer with tiny wheels, for real pip."""

import os
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from csc_plugin.provider.setup.folders import Folders


class Index:
    def __init__(self, root):
        self.root, self.url, self.requests = root, "", []

    def add(self, name, version, code="", requires=(), href=None):
        """Publishes a wheel. `href` takes the place of its link on the index's page."""
        record = f"{name}-{version}.dist-info"
        metadata = [f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}"]
        contents = {
            f"{name}/__init__.py": f"__version__ = {version!r}\n{code}",
            f"{record}/METADATA": "\n".join([*metadata, *(f"Requires-Dist: {each}" for each in requires)]),
            f"{record}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            f"{record}/RECORD": "",
        }
        wheel = self.root / name / f"{name}-{version}-py3-none-any.whl"
        wheel.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(wheel, "w") as archive:
            for path, content in contents.items():
                archive.writestr(path, content)
        with (wheel.parent / "index.html").open("a") as page:
            page.write(f'<a href="{href or wheel.name}">{wheel.name}</a>\n')


@pytest.fixture
def index(tmp_path, monkeypatch):
    """The only source that pip knows."""
    index = Index(tmp_path / "index")

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            index.requests.append(self.path)
            super().do_GET()

        def log_message(self, *_):
            pass

    for name in [name for name in os.environ if name.startswith("PIP_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=index.root)) as server:
        index.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_INDEX_URL", index.url)
        monkeypatch.setenv("PIP_NO_CACHE_DIR", "1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield index
        server.shutdown()


@pytest.fixture
def folders(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "a profile" / "python").mkdir(parents=True)
    return Folders(tmp_path / "a profile")


@pytest.fixture
def system(tmp_path, monkeypatch, folders):
    """Gives QGIS a package of its own."""

    def add(name, version, code=""):
        record = tmp_path / "system" / f"{name}-{version}.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        (record.parent / name).mkdir()
        (record.parent / name / "__init__.py").write_text(f"__version__ = {version!r}\n{code}")
        monkeypatch.syspath_prepend(record.parent)
        # Twice, so that what is imported during the test is forgotten after it.
        monkeypatch.setitem(sys.modules, name, None)
        monkeypatch.delitem(sys.modules, name)
        return record.parent

    return add
