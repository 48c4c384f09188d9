"""Takes the guide's pictures in the QGIS program: python -m scripts.take_pictures [FOLDER].

Run from the command line, it starts QGIS with a new profile, and QGIS then runs this same file.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path
from typing import Any

MAPS = {
    "gateways": {"GATEWAY_SITES": "lamps", "GATEWAY_COST": 10, "MAX_HOPS": 4},
    "gaps": {"TARGETS": "parks"},
    "sight": {"OBSTACLES": "buildings", "SENSING_SIGHT": True},
}
COMMON = {"SITES": "lamps", "TARGETS": "trees", "SENSING_RANGE": 75, "COMM_RANGE": 150, "TIME_LIMIT": 10}


def start_qgis(folder: Path) -> None:
    from PIL import Image

    from scripts.build_zip import build
    from scripts.qgis_profile import SYSTEM_PATH, desktop_command, make_profile

    packages = os.pathsep.join(path for path in sys.path if path.endswith("site-packages"))
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        make_profile(home, build(home))
        (home / "numba.py").write_text("raise ImportError")  # Or the copy in the profile would compile.
        settings = {"PATH": SYSTEM_PATH, "HOME": name, "PYTHONPATH": os.pathsep.join([name, packages])}
        settings["TMPDIR"] = tempfile.mkdtemp(dir=home)  # QGIS marks the layers in that folder as temporary.
        command = desktop_command(home, Path(__file__).resolve())
        subprocess.run(command, cwd=home, env=os.environ | settings, check=True, timeout=600)
        for picture in home.glob("*.png"):
            small = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
            small.save(folder / picture.name, optimize=True)


def take_pictures() -> None:
    import processing
    from qgis import utils
    from qgis.core import QgsProject
    from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
    from qgis.PyQt.QtWidgets import QAction, QDockWidget, QToolBar

    def wait(signal: Any = None) -> None:
        loop = QEventLoop()
        signal.connect(loop.quit) if signal else QTimer.singleShot(1500, loop.quit)
        loop.exec()

    def dialog_with(values: dict[str, Any]) -> Any:
        layers = {layer.name(): layer for layer in project.mapLayers().values()}
        values = {name: layers.get(value, value) for name, value in (COMMON | values).items()}
        dialog = processing.createAlgorithmDialog("csc:minimumcover", values)
        dialog.show()
        return dialog

    utils.loadPlugin("csc_plugin")
    utils.startPlugin("csc_plugin")
    iface, project = utils.iface, QgsProject.instance()
    window, canvas = iface.mainWindow(), iface.mapCanvas()
    legend = window.findChild(QDockWidget, "Layers")
    next(a for a in iface.pluginMenu().findChildren(QAction) if a.text() == "Load sample data").trigger()
    root = project.layerTreeRoot()
    sample = root.children()[0]

    dialog = dialog_with({"RADIO": "wi-sun", "ENVIRONMENT": 3, "COMM_RANGE": 0})
    section = dialog.mainWidget().sections["Radio"]
    section.button.click()
    wait()
    section.grab().save("radio.png")
    dialog.close()

    for name, values in MAPS.items():
        dialog = dialog_with(values)
        QTimer.singleShot(0, dialog.runAlgorithm)
        wait(dialog.algorithmFinished)
        dialog.close()
        for part in window.findChildren(QToolBar) + window.findChildren(QDockWidget):
            part.setVisible(part is legend)
        iface.messageBar().clearWidgets()
        sample.setExpanded(False)
        window.statusBar().hide()
        window.showNormal()
        wait()
        window.resize(860, 560)
        window.resizeDocks([legend], [375], Qt.Orientation.Horizontal)
        wait()
        extent = project.mapLayersByName("Coverage")[0].extent()
        if name == "sight":  # Most of the buildings are in the south-west.
            extent.setXMaximum(extent.center().x())
            extent.setYMaximum(extent.yMinimum() + extent.width())
        extent.scale(1.1)
        canvas.setExtent(extent)
        canvas.refresh()
        wait()
        canvas.waitWhileRendering()
        window.grab(legend.geometry().united(window.centralWidget().geometry())).save(f"{name}.png")
        root.removeChildNode(root.children()[0])
        wait()


def take_pictures_and_quit() -> None:
    try:
        take_pictures()
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


if "qgis.utils" in sys.modules:
    from qgis.PyQt.QtCore import QTimer

    QTimer.singleShot(0, take_pictures_and_quit)
elif __name__ == "__main__":
    start_qgis(Path(sys.argv[1] if len(sys.argv) > 1 else "docs/images").resolve())
