"""Loads the Helsinki sample, so that a newcomer has something to run."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QPushButton

from ... import bundled
from ..setup.dependencies import missing_packages

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

# Quiet colours, so that a plan stands out against them.
_SYMBOLS = {
    "lamps": (QgsMarkerSymbol, {"color": "#707070", "size": "0.9", "outline_style": "no"}),
    "trees": (QgsMarkerSymbol, {"color": "#8fbf8f", "size": "1.2", "outline_style": "no"}),
    "streets": (QgsLineSymbol, {"color": "#d2d2d2", "width": "0.5"}),
    "buildings": (QgsFillSymbol, {"color": "#eeebe6", "outline_color": "#ddd9d2", "outline_width": "0.1"}),
    "parks": (QgsFillSymbol, {"color": "#e8f2e2", "outline_style": "no"}),
}


def load_sample(project: QgsProject) -> dict[str, QgsVectorLayer]:
    """Adds the sample's layers to the project, in a group of their own, and returns them by name."""
    layers = {name: _sample_layer(name) for name in bundled.SAMPLE_LAYERS}
    # The layers are grouped afterwards, since only then does an empty project take its CRS from them.
    project.addMapLayers(list(layers.values()), False)
    group = project.layerTreeRoot().insertGroup(0, f"Helsinki sample ({bundled.SAMPLE_CREDIT})")
    for layer in layers.values():
        group.addLayer(layer)
    return layers


def offer_sample(iface: QgisInterface, open_cover: Callable[[dict[str, Any]], None]) -> None:
    """Loads the sample, and shows a button that opens Minimum cover with it filled in."""
    layers = load_sample(QgsProject.instance())
    sites, targets = layers[bundled.SAMPLE_SITES_LAYER], layers[bundled.SAMPLE_TARGETS_LAYER]
    iface.setActiveLayer(targets)
    iface.zoomToActiveLayer()
    parameters = {
        "SITES": sites.id(),
        "TARGETS": targets.id(),
        "SENSING_RANGE": bundled.SAMPLE_SENSING_RANGE,
        "COMM_RANGE": bundled.SAMPLE_COMM_RANGE,
        "OBSTACLES": layers[bundled.SAMPLE_OBSTACLES_LAYER].id(),
    }
    bar = iface.messageBar()
    message = bar.createMessage("Sample loaded", "Which street lamps need a sensor to watch the trees?")

    def open_dialog() -> None:
        if not missing_packages():  # Otherwise the installer opens, and the button is still needed.
            bar.popWidget(message)
        open_cover(parameters)

    button = QPushButton("Find out…", message)
    button.clicked.connect(open_dialog)
    message.layout().addWidget(button)
    bar.pushWidget(message)


def _sample_layer(name: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(f"{bundled.SAMPLE_PATH}|layername={name}", name, "ogr")
    layer.setReadOnly(True)
    kind, properties = _SYMBOLS[name]
    layer.setRenderer(QgsSingleSymbolRenderer(kind.createSimple(properties)))
    return layer
