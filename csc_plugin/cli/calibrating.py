"""Runs `csc calibrate`."""

from __future__ import annotations

import json

from .. import api
from ..files.atomic import check_replaceable
from ..files.report import write_report
from ..files.writing import check_model_writable, write_model
from ..wording.radio import calibration_lines
from . import status
from .arguments import Command
from .terminal import Terminal


def run_calibration(command: Command, terminal: Terminal) -> int:
    if command.output:
        check_model_writable(command.output, command.overwrite, command.layers)
    if command.report:
        check_replaceable(command.report, command.overwrite, command.layers)
    calibration = api.calibrate(*command.layers, monitor=terminal, **command.keywords)
    lines = calibration_lines(calibration)
    if command.output:
        lines.append(f"Wrote {write_model(calibration, command.output, command.overwrite)}, for --radio")
    if command.report:
        lines.append(f"Wrote {write_report(calibration, command.report, command.overwrite)}")
    if not command.output:
        lines.append("To plan with this model, save it with -o model.json and give that to --radio.")
    terminal.answer(json.dumps(calibration.summary) if command.json else "\n".join(lines))
    return status.DONE
