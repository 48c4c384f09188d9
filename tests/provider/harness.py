"""Small layers with known answers, and ways to run an algorithm on them."""

from pathlib import Path

from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsProcessingFeedback, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication

from csc_plugin.provider.compat import nulls_as_none

ROOT = Path(__file__).resolve().parents[2]
UTM = "EPSG:32635"
EAST, NORTH = 500_000, 6_670_000
LAYERS = ("SENSORS", "LINKS", "TARGETS", "COVERAGE", "GAPS", "GATEWAYS", "SUMMARY")


def layer(kind, rows, fields=(), crs=UTM, name="layer"):
    """A temporary layer. Each row is WKT (None for no geometry), or a tuple of WKT and attributes."""
    made = QgsVectorLayer("&".join([f"{kind}?crs={crs}", *(f"field={f}" for f in fields)]), name, "memory")
    for row in rows:
        wkt, *attributes = row if isinstance(row, tuple) else (row,)
        feature = QgsFeature(made.fields())
        feature.setAttributes(attributes)
        if wkt is not None:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        assert made.dataProvider().addFeature(feature)
    return made


def at(x, y=0):
    return f"{EAST + x} {NORTH + y}"


def point(x, y=0):
    return f"POINT ({at(x, y)})"


def points(*xs, name="points"):
    return layer("Point", [point(x) for x in xs], name=name)


def street(**changes):
    """Seven poles 100 m apart, with a target at the first and the fifth: two sensors and three relays."""
    return {
        "SITES": points(*range(0, 700, 100), name="poles"),
        "TARGETS": layer("Point", [point(0, 10), point(400, 10)], name="wells"),
        "SENSING_RANGE": 30,
        "COMM_RANGE": 110,
        "TIME_LIMIT": 1,
        **{f"OUTPUT_{name}": "TEMPORARY_OUTPUT" for name in LAYERS},
        **changes,
    }


def reprojected(source, crs):
    import processing

    parameters = {"INPUT": source, "TARGET_CRS": crs, "OUTPUT": "TEMPORARY_OUTPUT"}
    return processing.run("native:reprojectlayer", parameters)["OUTPUT"]


def saved(source, path):
    import processing

    return processing.run("native:savefeatures", {"INPUT": source, "OUTPUT": str(path)})["OUTPUT"]


class Log(QgsProcessingFeedback):
    """What the dialog's log would show."""

    def __init__(self):
        super().__init__()
        self.lines, self.warnings = [], []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.warnings.append(text)


def run(name, parameters, log=None):
    import processing

    return processing.run(f"csc:{name}", parameters, feedback=log or Log())


def load(name, parameters):
    """Runs it, and adds the outputs to the project as the dialog does."""
    import processing

    return processing.runAndLoadResults(f"csc:{name}", parameters, feedback=Log())


def press_run(dialog, answer=None):
    def press():
        (button,) = (each for each in QApplication.activeModalWidget().buttons() if answer in each.text())
        button.click()

    loop = QEventLoop()
    dialog.algorithmFinished.connect(loop.quit)
    if answer is not None:
        QTimer.singleShot(0, press)
    dialog.runAlgorithm()
    if dialog.cancelButton().isEnabled():
        loop.exec()
    return dialog.results()


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"csc:{name}")


def column(source, name):
    return nulls_as_none([feature[name] for feature in source.getFeatures()])


def eastings(source):
    return sorted(round(feature.geometry().asPoint().x() - EAST) for feature in source.getFeatures())
