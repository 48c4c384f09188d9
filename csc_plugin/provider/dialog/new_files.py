"""Where a plan goes unless the user says otherwise: to a new file, beside the project."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QStandardPaths

from .outputs import PLAN_FILE
from .parameters import Values

_reserved: set[Path] = set()


def new_plan_file(algorithm: QgsProcessingAlgorithm) -> Path:
    return new_file("check.gpkg" if algorithm.parameterDefinition("SENSORS") else "plan.gpkg")


def new_file(ending: str) -> Path:
    """Returns an unused path named after the project: in its folder, or else in Documents or at home."""
    project = QgsProject.instance()
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    folders = (Path(each) for each in (project.homePath(), documents) if each)
    folder = next((each for each in folders if each.is_dir() and os.access(each, os.W_OK)), Path.home())
    town = Path(project.baseName().replace("|", "-")).name or "sensor"
    return unused(folder / f"{town}-{ending}")


def is_temporary(file: Path) -> bool:
    """Whether the file is in Processing's temporary folder, which QGIS deletes when it closes."""
    return file.resolve().is_relative_to(Path(QgsProcessingUtils.tempFolder()).resolve())


def suggest_plan_file(algorithm: QgsProcessingAlgorithm) -> None:
    """Makes the standard dialog of this instance start with a new file, as our own dialog does."""
    if definition := algorithm.parameterDefinition(PLAN_FILE):
        definition.setGuiDefaultValueOverride(str(new_plan_file(algorithm)))


def with_new_plan_file(algorithm: QgsProcessingAlgorithm, values: Values) -> Values:
    """Gives a run of the standard dialog, or a row of a batch, an unused file where the user named none.

    The standard dialog still shows its first suggestion after a run has written that file.
    A row that is to load its layers, but names no file for them, gets them from a new plan file.
    """
    plan = values.get(PLAN_FILE)
    if not isinstance(plan, QgsProcessingOutputLayerDefinition):
        return values
    text = plan.sink.staticValue()
    if text:
        needs_one = text == algorithm.parameterDefinition(PLAN_FILE).guiDefaultValueOverride()
    else:
        needs_one = plan.destinationProject is not None and not any(map(_names_a_layer, values.values()))
    if not needs_one:
        return values
    renamed = QgsProcessingOutputLayerDefinition(str(new_plan_file(algorithm)), plan.destinationProject)
    return values | {PLAN_FILE: renamed}


def _names_a_layer(value: object) -> bool:
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return False
    return value.sink.staticValue() not in (None, "", QgsProcessing.TEMPORARY_OUTPUT)


def unused(file: Path) -> Path:
    """Returns `name.ext` if it is free, or else `name-2.ext` and so on.

    A name is also taken by its marks, `name_marks.ext`, and by the `name_0.ext` of a run for each feature.
    """
    ending = file.suffix.lower()
    try:
        taken = {each.stem.lower() for each in file.parent.iterdir() if each.suffix.lower() == ending}
    except OSError:  # The run will say what is wrong with the folder.
        taken = set()
    taken |= {stem.rpartition("_")[0] for stem in taken}
    stem = re.sub(r"-\d{1,3}$", "", file.stem)
    files = (file if number == 1 else file.with_stem(f"{stem}-{number}") for number in count(1))
    return next(each for each in files if each.stem.lower() not in taken and each.resolve() not in _reserved)


@contextmanager
def reserved(file: Path, feedback: QgsProcessingFeedback) -> Iterator[None]:
    """Reserves the file's name during a run, and for good after a cancel, since that plan may yet be kept."""
    _reserved.add(file.resolve())
    try:
        yield
    finally:
        if not feedback.isCanceled():
            _reserved.discard(file.resolve())
