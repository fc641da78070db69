"""The errors and warnings of a1models. Each message names a cause and a remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class A1Error(Exception):
    """Base of every error that a1models raises on purpose."""


class InputError(A1Error, ValueError):
    """An argument, an edit or a file cannot be used."""


class UnknownNameError(InputError, KeyError):
    """A name that the model, the circuit or the zoo does not have."""

    __str__ = Exception.__str__  # KeyError would put the message in quotes


class MissingFileError(InputError, FileNotFoundError):
    """A file or folder that should be read is not there."""


class OutputExistsError(InputError, FileExistsError):
    """Writing would replace something of the user's."""


class SimulationError(A1Error, RuntimeError):
    """A simulation could not be built, diverged or stopped early."""


class Interrupted(KeyboardInterrupt):
    """A stored run was asked to stop, by Ctrl-C or SIGTERM, and has written a checkpoint."""

    def __init__(self, message: str, signal_number: int = 2) -> None:
        super().__init__(message)
        self.signal_number = signal_number


class A1Warning(UserWarning):
    """The call goes on, but perhaps not as the user meant."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> UnknownNameError:
    """Return the error for a misspelt name, with the nearest known one."""
    names = list(known)
    nearest = get_close_matches(str(name).lower(), [each.lower() for each in names], n=1)
    if nearest:
        suggestion = next(each for each in names if each.lower() == nearest[0])
        return UnknownNameError(f"Unknown {kind} {name!r}. Did you mean {suggestion!r}?")
    return UnknownNameError(f"Unknown {kind} {name!r}. Choose from: {', '.join(names)}.")
