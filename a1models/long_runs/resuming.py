"""Continues a stored run, to exactly what an unbroken one would have given."""

from __future__ import annotations

import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from brian2 import Quantity

from a1models import model_files, resources
from a1models.definition import Description
from a1models.engine.launcher import Launcher
from a1models.engine.trials import Session
from a1models.errors import A1Warning, InputError
from a1models.long_runs import streaming
from a1models.long_runs.starting import go_to_checkpoint
from a1models.result import Result
from a1models.running import steps_of
from a1models.storage import checkpoints
from a1models.storage.folder import locked
from a1models.storage.reader import open_result, read_manifest, run_checksum
from a1models.storage.writer import Writer
from a1models.units import seconds

if TYPE_CHECKING:
    from a1models.model import Model


def resume(
    folder: str | PathLike[str],
    duration: Quantity | None = None,
    *,
    checkpoint_every: Quantity | None = None,
    model: Model | None = None,
) -> Result:
    """Continue the run in `folder` from its last undamaged checkpoint.

    Parameters
    ----------
    duration : Quantity, optional
        The run's new total duration, which can extend a finished run.
    checkpoint_every : Quantity, optional
        By default, as before.
    model : Model, optional
        The model that ran. Needed only if it holds Python functions, which are stored by name.
    """
    folder = Path(folder).absolute()
    read_manifest(folder)  # before taking the lock, which would make a folder
    with locked(folder):
        manifest, provenance = read_manifest(folder)
        description = _same_model(provenance.description, model)
        trial = provenance.trial._replace(steps=_last_step(manifest, duration, description.dt))
        if manifest["complete"] and trial.steps == manifest["last_step"]:
            return open_result(folder)
        writer = Writer(folder, manifest | {"planned_last_step": trial.steps})
        if checkpoint_every is not None or not writer.checkpointing.every:
            keep = writer.checkpointing.keep
            writer.manifest["checkpoints"] = streaming.checkpointing(
                description, checkpoint_every, keep, folder
            )._asdict()
        checkpoint = _starting_point(writer)
        step = checkpoint.step if checkpoint else 0
        resources.check(description, [trial._replace(steps=trial.steps - step)], folder)
        launcher = Launcher(description, provenance.traces, provenance.mode, trial.seed, 0)
        with Session(launcher) as session:
            if checkpoint:
                go_to_checkpoint(session, trial.seed, checkpoint, exact=True)
            else:
                session.go_to_time_zero(trial.seed)
            del checkpoint  # as large as the network
            writer.roll_back(step)
            streaming.Stream(session, trial, writer).run()
    return open_result(folder)


def _same_model(stored: Description, model: Model | None) -> Description:
    if model is None:
        return stored
    given = model._description
    if model_files.without_modules(given) != model_files.without_modules(stored):
        raise InputError(
            "That is not the model of this run. To go on with another one, use branch."
        )
    return given


def _last_step(manifest: dict[str, Any], duration: Quantity | None, dt: float) -> int:
    if duration is None:
        return manifest["planned_last_step"]
    last = manifest["first_step"] + steps_of(seconds("duration", duration), dt)
    if last < manifest["last_step"]:
        done = (manifest["last_step"] - manifest["first_step"]) * dt
        raise InputError(
            f"duration is the run's new total, and it already holds {done:g} s; got {duration}."
        )
    return last


def _starting_point(writer: Writer) -> checkpoints.Checkpoint | None:
    """Return the checkpoint to go on from, or None to simulate again from time 0."""
    steps = checkpoints.steps_in(writer.folder, writer.manifest["last_step"])
    if steps or writer.manifest["first_step"] > 0:
        return checkpoints.latest(writer.folder, run_checksum(writer.folder), steps)
    if writer.manifest["last_step"] > 0:
        message = f"{writer.folder} has no checkpoint, so it is simulated again from time 0."
        warnings.warn(message, A1Warning, stacklevel=3)
    return None
