"""Results as folders of Parquet parts and JSON. docs/formats.md describes the format."""

import shutil
import tempfile
import warnings
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from a1models import model_files
from a1models.engine.trials import Trial
from a1models.errors import A1Warning, InputError, OutputExistsError
from a1models.files import atomic, read_json, reading, write_json
from a1models.recording import Trace
from a1models.result import Provenance, Result, Source
from a1models.sounds import sound_from_json, sound_to_json
from a1models.tables import NO_NEURONS, joined

FORMAT_VERSION = 1
MANIFEST = "result.json"
NEURONS = "neurons.parquet"
SOUNDS = "sounds"
FIGURE = "result.png"
STEPS_PER_PART = 100_000

OURS = {MANIFEST, NEURONS, SOUNDS, "rates", "spikes", "traces", "checkpoints", FIGURE}
"""What overwriting a result replaces. Any other file in its folder is the user's."""


def check_free(folder: Path, overwrite: bool) -> None:
    """Refuse a folder whose contents writing a result would harm."""
    if folder.exists() and not folder.is_dir():
        raise OutputExistsError(f"{folder} is a file. Choose another name for the result's folder.")
    if not folder.exists() or all(each.name.startswith(".") for each in folder.iterdir()):
        return
    if not (folder / MANIFEST).exists():
        raise OutputExistsError(f"{folder} exists and holds other files. Choose a new folder.")
    if not overwrite:
        raise OutputExistsError(
            f"{folder} already holds a result. Choose another folder, or overwrite it "
            "(overwrite=True, --overwrite)."
        )


def remove_result(folder: Path) -> None:
    for name in sorted(OURS, key=lambda name: name == MANIFEST):
        if (folder / name).is_dir():
            shutil.rmtree(folder / name)
        (folder / name).unlink(missing_ok=True)


class Writer:
    """Appends parts to a result's folder. A part counts once the manifest says so."""

    def __init__(self, folder: Path, manifest: dict[str, Any]) -> None:
        self.folder, self.manifest = folder, manifest

    @classmethod
    def create(
        cls,
        folder: Path,
        provenance: Provenance,
        tables: tuple[str, ...],
        neurons: pd.DataFrame,
        steps: range,
    ) -> "Writer":
        trial = provenance.trial
        manifest = {
            "complete": False,
            "first_step": steps.start,
            "last_step": steps.start,
            "planned_last_step": steps.stop,
            "tables": list(tables),
            "seed": trial.seed,
            "mode": provenance.mode,
            "versions": provenance.versions,
            "record_every": trial.record_every,
            "record": provenance.traces,
            "sound": trial.sound and sound_to_json(trial.sound, folder / SOUNDS),
            "model": model_files.to_json(provenance.description),
        }
        writer = cls(folder, manifest)
        writer.commit(steps.start)
        for table in tables:
            (folder / table).mkdir(exist_ok=True)
        if len(neurons):
            _write_table(neurons, folder / NEURONS)
        return writer

    def write(self, table: str, rows: pd.DataFrame, steps: range) -> None:
        _write_table(rows, self.folder / table / f"{steps.start:013d}-{steps.stop:013d}.parquet")

    def commit(self, last_step: int) -> None:
        """Declare the parts up to this step whole."""
        complete = last_step == self.manifest["planned_last_step"]
        self.manifest |= {"last_step": last_step, "complete": complete}
        write_json(self.folder / MANIFEST, "result", FORMAT_VERSION, self.manifest)


def _write_table(rows: pd.DataFrame, path: Path) -> None:
    table = pa.Table.from_pandas(rows, preserve_index=False, nthreads=1)
    # Dictionaries shrink the labels and the repeated times, but only slow the measured values.
    repeated = [name for name in rows if name not in ("rate", "value")]
    with atomic(path) as partial, partial.open("wb") as file:
        pq.write_table(
            table, file, compression="zstd", use_dictionary=repeated, write_page_checksum=True
        )


def _read_table(path: Path) -> pd.DataFrame:
    try:
        with path.open("rb") as file:
            return pq.ParquetFile(file, page_checksum_verification=True).read().to_pandas()
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path} is missing or damaged. Restore it from a copy.") from error


def save_result(result: Result, folder: Path, overwrite: bool) -> Path:
    """Write beside the target and move in, so that a failure loses no earlier result."""
    check_free(folder, overwrite)
    source, steps, dt = result._source, result._steps, result._provenance.description.dt
    planned = steps if result.complete else range(steps.start, result._provenance.trial.steps)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".saving-", dir=folder) as staging:
        writer = Writer.create(
            Path(staging), result._provenance, source.tables, source.neurons, planned
        )
        for start in steps[::STEPS_PER_PART]:
            part = range(start, min(start + STEPS_PER_PART, steps.stop))
            for table in source.tables:
                rows = source.read(table, (part.start - 0.5) * dt, (part.stop - 0.5) * dt)
                writer.write(table, rows, part)
        writer.commit(steps.stop)
        remove_result(folder)
        for each in sorted(Path(staging).iterdir(), key=lambda path: path.name == MANIFEST):
            each.rename(folder / each.name)
    return folder


def read_manifest(folder: Path) -> tuple[dict[str, Any], Provenance]:
    manifest = read_json(folder / MANIFEST, "result", FORMAT_VERSION)
    with reading(folder / MANIFEST):
        sound = manifest["sound"] and sound_from_json(manifest["sound"], folder / SOUNDS)
        trial = Trial(
            sound, manifest["planned_last_step"], manifest["seed"], manifest["record_every"]
        )
        traces = tuple(
            Trace(g, v, indices and tuple(indices)) for g, v, indices in manifest["record"]
        )
        description = model_files.from_json(manifest["model"])
        return manifest, Provenance(
            description, trial, traces, manifest["mode"], manifest["versions"]
        )


def open_result(folder: str | PathLike[str]) -> Result:
    """Open a stored result. Its tables are read when they are asked for."""
    folder = Path(folder).absolute()
    manifest, provenance = read_manifest(folder)
    with reading(folder / MANIFEST):
        steps = range(manifest["first_step"], manifest["last_step"])
        source = OnDisk(folder, tuple(manifest["tables"]), steps, provenance.description.dt)
        result = Result(provenance, source, steps, manifest["complete"])
    if not result.complete:
        planned = provenance.trial.steps * provenance.description.dt
        message = f"{folder} is unfinished: it holds {float(result.stop):g} of {planned:g} s."
        warnings.warn(message, A1Warning, stacklevel=2)
    return result


def parts_of(folder: Path, table: str) -> dict[Path, range]:
    """Return a table's parts in order, with the steps that each covers."""
    paths = sorted((folder / table).glob(f"{'[0-9]' * 13}-{'[0-9]' * 13}.parquet"))
    return {path: range(*map(int, path.stem.split("-"))) for path in paths}


class OnDisk(Source):
    def __init__(self, folder: Path, tables: tuple[str, ...], steps: range, dt: float) -> None:
        self.folder, self.tables, self._steps, self._dt = folder, tables, steps, dt

    @cached_property
    def neurons(self) -> pd.DataFrame:
        return _read_table(self.folder / NEURONS) if "spikes" in self.tables else NO_NEURONS

    def read(self, table: str, start: float, stop: float) -> pd.DataFrame:
        if table not in self.tables:
            return joined(table, [])
        needed, last = (round(time / self._dt + 0.5) for time in (start, stop))
        pieces = []
        for path, steps in parts_of(self.folder, table).items():
            if needed < last and needed in steps:
                rows = _read_table(path)
                first, end = rows["time"].searchsorted([start, stop])
                pieces.append(rows.iloc[first:end].reset_index(drop=True))
                needed = steps.stop
        if needed < last:
            raise InputError(
                f"{self.folder / table} lacks its part from {needed * self._dt:g} s on. "
                "Restore it from a copy."
            )
        return joined(table, pieces)
