"""The commands and their options. Each names its handler as "module:function" of this package."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any, NoReturn

from a1models import __version__


class Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"a1models: error: {message}. See '{self.prog} --help'.\n")


def parser() -> ArgumentParser:
    main = Parser(prog="a1models", description="Published models of the auditory cortex.")
    main.add_argument("--version", action="version", version=f"a1models {__version__}")
    commands = main.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for add in (_add_list, _add_show, _add_run, _add_reproduce, _add_cache):
        add(commands)
    return main


def _command(commands: Any, name: str, handler: str, summary: str) -> ArgumentParser:
    command = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
    )
    command.set_defaults(handler=handler)
    return command


def _add_model(command: ArgumentParser) -> None:
    command.add_argument(
        "model", metavar="MODEL", help="a name from 'a1models list', or a saved model"
    )
    command.add_argument(
        "--set", metavar="NAME=VALUE", nargs="+", action="extend", default=[],
        help="change parameters, as in U=0.4 tau_rec=500ms gate=false deaf=9,10",
    )  # fmt: skip


def _add_output(command: ArgumentParser) -> None:
    command.add_argument(
        "--out", metavar="DIR", type=Path, help="default: a new folder named after the model"
    )
    command.add_argument("--overwrite", action="store_true", help="replace the results in DIR")


def _add_list(commands: Any) -> None:
    _command(commands, "list", "listing:list_models", "list the models")


def _add_show(commands: Any) -> None:
    _add_model(_command(commands, "show", "show:show", "show a model's equations and parameters"))


def _add_run(commands: Any) -> None:
    run = _command(
        commands, "run", "run:run", "play a sound to a model, and save the result and its figure"
    )
    _add_model(run)
    played = run.add_mutually_exclusive_group()
    played.add_argument(
        "--sound", metavar="FILE", type=Path, help="WAV or FLAC; default: a built-in sound"
    )
    played.add_argument("--silence", action="store_true", help="play nothing; needs --duration")
    run.add_argument(
        "--level", metavar="DB", type=float, help="RMS level of FILE in dB SPL; default: 65"
    )
    run.add_argument(
        "--duration", metavar="TIME", help="such as 2s; default: until 100 ms after the sound"
    )
    run.add_argument(
        "--seed", metavar="N", type=int, help="fixes everything random; default: a fresh one"
    )
    run.add_argument(
        "--mode",
        choices=("auto", "runtime", "standalone"),
        default="auto",
        help="NumPy, compiled C++, or whichever should finish first (default)",
    )
    run.add_argument(
        "--record",
        metavar="GROUP.VARIABLE",
        nargs="+",
        action="extend",
        help="record more variables",
    )
    run.add_argument("--record-dt", metavar="TIME", help="time between samples, such as 1ms")
    _add_output(run)


def _add_reproduce(commands: Any) -> None:
    summary = "redo a paper's experiments, and report which of its claims hold"
    reproduce = _command(commands, "reproduce", "reproduce:reproduce", summary)
    _add_model(reproduce)
    reproduce.add_argument(
        "--only", metavar="ID", nargs="+", action="extend", help="these figures or claims alone"
    )
    reproduce.add_argument(
        "--scale", choices=("quick", "paper"), default="quick", help="default: quick"
    )
    reproduce.add_argument(
        "--jobs", metavar="N", type=int, help="worker processes; default: one per core"
    )
    _add_output(reproduce)


def _add_cache(commands: Any) -> None:
    cache = _command(commands, "cache", "listing:show_cache", "show or clear the cache of builds")
    cache.add_argument("--clear", action="store_true", help="remove every entry")
