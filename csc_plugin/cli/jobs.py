"""Runs a parsed command."""

from __future__ import annotations

import json
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from .. import api
from ..bundled import SAMPLE_CREDIT
from ..core.portfolio.warmup import needs_compiling
from ..core.runtime.fallback import held_plain
from ..errors import InputError
from ..files.atomic import check_replaceable
from ..files.endings import check_crew_ending
from ..files.writing import check_writable, export, write
from ..options import offered_by
from ..options.kinds import each_of
from ..result import Result
from ..wording import summary_lines
from . import status
from .arguments import Command
from .terminal import Terminal


def run(command: Command, terminal: Terminal) -> int:
    if command.job == "export" and command.output:
        terminal.answer(f"Wrote {export(command.layers[0], command.output, command.overwrite, terminal)}")
        return status.DONE
    if command.job == "calibrate":
        from .calibrating import run_calibration

        return run_calibration(command, terminal)
    _check_outputs(command)
    job = getattr(api, command.job)
    with _start_demo(command, terminal) if command.is_demo else nullcontext():
        result = job(*command.layers, monitor=terminal, **command.keywords)
    written = _write_outputs(result, command, terminal)
    if command.json:
        if result.summary["stopped"] == "cancelled":
            terminal.warn("Stopped by Ctrl-C. This is the best plan found so far.")
        terminal.answer(json.dumps(result.summary))
    else:
        terminal.answer("\n".join(summary_lines(result) + [f"Wrote {path}" for path in written]))
    return status.NO_PLAN if command.job == "check" and not result.summary["holds"] else status.DONE


def _start_demo(command: Command, terminal: Terminal) -> AbstractContextManager[None]:
    """Skip the first compile, which the small demo does not need unless it must repeat by count."""
    terminal.info(f"Sensors on the street lamps of Helsinki watch its trees (data {SAMPLE_CREDIT}).")
    if "max_iterations" in command.keywords or not needs_compiling():
        return nullcontext()
    terminal.info(
        "The demo runs uncompiled. Your first large job will compile the solver, which takes a minute."
    )
    return held_plain()


def _check_outputs(command: Command) -> None:
    """Check the output paths before solving, so that no one waits for a plan that cannot be saved."""
    others = [command.keywords.get(each.name) for each in offered_by(command.job) if each.kind.is_file]
    inputs = [
        Path(path).expanduser()
        for path in (*command.layers, *(path for each in others for path in each_of(each)))
    ]
    for path in command.crew:
        check_crew_ending(path)
    paths = _plan_files(command)
    for number, path in enumerate(paths):
        check_writable(path, command.overwrite, inputs, command.keywords.get("planar", False))
        if path.resolve() in map(Path.resolve, paths[:number]):
            raise InputError(f"Two outputs would both write {path}. Give each a name of its own.")
    if command.report:
        check_replaceable(command.report, command.overwrite, inputs)


def _plan_files(command: Command) -> list[Path]:
    return [path for path in (command.output, *command.crew) if path]


def _write_outputs(result: Result, command: Command, terminal: Terminal) -> list[Path]:
    written = []
    for path in _plan_files(command):
        terminal.progress(1.0, "Writing the plan")
        written += write(result, path, command.overwrite, terminal)
    if command.report:
        terminal.progress(1.0, "Writing the report")
        from ..files.report import write_report

        write_report(result, command.report, command.overwrite)
        written.append(command.report)
    return written
