"""`a1models run`."""

import time
from argparse import Namespace
from pathlib import Path

from a1models.cli.values import model_from, output_folder, parse_time
from a1models.errors import InputError
from a1models.model import Model
from a1models.plotting import LONGEST_SHOWN
from a1models.result import Result
from a1models.sounds import Sound, read_sound
from a1models.storage import FIGURE, check_free


def run(arguments: Namespace) -> None:
    model = model_from(arguments)
    folder = output_folder(arguments.out, model.name)
    check_free(folder, arguments.overwrite)
    started = time.monotonic()
    result = model.run(
        _sound(model, arguments),
        parse_time("--duration", arguments.duration),
        seed=arguments.seed,
        mode=arguments.mode,
        record=arguments.record,
        record_dt=parse_time("--record-dt", arguments.record_dt),
    )
    result.save(folder, overwrite=arguments.overwrite)
    report(result, folder, time.monotonic() - started)


def _sound(model: Model, arguments: Namespace) -> Sound | None:
    if arguments.sound:
        level = {} if arguments.level is None else {"level": arguments.level}
        return read_sound(arguments.sound, **level)
    if arguments.level is not None:
        raise InputError("--level sets the level of a file; give one with --sound.")
    return None if arguments.silence else model.demonstration()


def report(result: Result, folder: Path, elapsed: float) -> None:
    """Save the figure beside the result, and print a summary."""
    print(
        f"{result.model.name}: simulated {float(result.duration):g} s in {elapsed:.1f} s "
        f"({result.mode} mode, seed {result.seed})"
    )
    shown = result.window(stop=result.start + LONGEST_SHOWN)
    if shown.duration < result.duration:
        print(f"In the first {float(shown.duration):g} s:")
    place_name = result._provenance.description.input_stage.place_name
    for population, rates in shown.rates.groupby("population", observed=True):
        peak = rates.loc[rates["rate"].idxmax()]
        print(
            f"  {population}: mean {rates['rate'].mean():.2f} Hz; peak {peak['rate']:.1f} Hz "
            f"at {peak['time']:.4g} s, {place_name} {peak['place']:g}"
        )
    result.plot(folder / FIGURE)
    print(f"Result: {folder}\nFigure: {folder / FIGURE}")
