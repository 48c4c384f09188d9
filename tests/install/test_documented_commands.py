"""Every `csc` command and Python example of the manual runs, page by page, on files cut from the sample."""

import re
import shlex
import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio

from csc_plugin import bundled
from csc_plugin.cli import main

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(sh|bash|console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:\$ )?csc (.*)", re.MULTILINE)


def examples(page):
    """("csc", its arguments) and ("python", its source), in order."""
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language != "python":
            lines = COMMAND.findall(text.replace("\\\n", " "))
            yield from (("csc", shlex.split(line, comments=True)) for line in lines)
        # The provider's tests run those that need QGIS.
        elif not re.search(r"\b(qgis|processing)\b", text):
            yield "python", text


PAGES = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))) if any(examples(page))]


@pytest.fixture(scope="module")
def example_files(tmp_path_factory):
    """A corner of the sample, small enough that most examples are proved optimal at once."""
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(bundled.resource_path(), folder / "resources")
    whole = {name: gpd.read_file(bundled.SAMPLE_PATH, layer=name) for name in bundled.SAMPLE_LAYERS}
    x, y = whole["lamps"].get_coordinates().median()
    layers = {name: layer.clip((x - 150, y - 150, x + 150, y + 150)) for name, layer in whole.items()}
    number = np.arange(len(layers["lamps"]))
    lamps = layers["lamps"].assign(cost=1 + number % 3, required=number == 0, height=6.0)
    layers.update(lamps=lamps, lights=lamps, existing=lamps[1:3], gateways=lamps[3:5])
    layers.update(rotten=lamps[5:7], agreed=lamps[7:9])
    layers["trees"] = layers["trees"].assign(weight=2)
    for name, layer in layers.items():
        layer.to_file(folder / f"{name}.gpkg", index=False)
    degrees = lamps.to_crs(4326).get_coordinates().set_axis(["lon", "lat"], axis=1)
    degrees.to_csv(folder / "lights.csv", index=False)
    walk = degrees.set_axis(["rx_lon", "rx_lat"], axis=1)
    metres = lamps.distance(lamps.geometry.iloc[0]).clip(lower=1).to_numpy()
    walk["tx_lon"], walk["tx_lat"] = degrees.iloc[0]
    walk.assign(rssi=-20 - 35 * np.log10(metres) + number % 7).to_csv(folder / "walk.csv", index=False)
    grid = {"width": 60, "height": 60, "transform": rasterio.Affine(50, 0, x - 1500, 0, -50, y + 1500)}
    with rasterio.open(folder / "dem.tif", "w", count=1, dtype="float32", crs=lamps.crs, **grid) as dem:
        dem.write(np.full((1, 60, 60), 10, "float32"))
    return folder


def hurried(arguments):
    searches = arguments[0] in ("cover", "budget", "curve", "demo") and "approximation" not in arguments
    return [*arguments, "--time-limit", "0.2"] if searches else arguments


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, example_files, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(example_files, tmp_path / "work"))
    names = {"__name__": "__main__"}
    for language, example in examples(page):
        if language == "python":
            exec(compile(example, page.name, "exec"), names)
            continue
        try:
            status = main(hurried(example))
        except SystemExit as stop:
            status = stop.code
        assert status == 0, f"csc {shlex.join(example)}\n{capsys.readouterr().err}"
