"""The registry of models. Listing them imports none."""

from __future__ import annotations

from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from a1models.errors import unknown_name

if TYPE_CHECKING:
    import pandas as pd

    from a1models.model import Model


class Listing(NamedTuple):
    citation: str
    summary: str
    definition: str
    """Where its Definition is, as "module:name"."""


REGISTRY = {
    "loebel2007": Listing(
        "Loebel, Nelken and Tsodyks (2007)",
        "Population spikes in 15 columns of rate neurons with depressing synapses",
        "a1models.zoo.loebel2007:DEFINITION",
    ),
}


def models() -> pd.DataFrame:
    """Return the models of the zoo: name, citation and summary."""
    import pandas as pd

    rows = [(name, each.citation, each.summary) for name, each in REGISTRY.items()]
    return pd.DataFrame(rows, columns=["name", "citation", "summary"])


def load(name: str | PathLike[str], /, **parameters: Any) -> Model:
    """Return a published model by name, or a saved one by path, with any parameters changed."""
    if name not in REGISTRY and not _is_path(name):
        raise unknown_name("model", name, REGISTRY)
    from a1models.model import Model
    from a1models.model_files import open_model

    if name in REGISTRY:
        module, _, attribute = REGISTRY[str(name)].definition.partition(":")
        model = Model.published(getattr(import_module(module), attribute))
    else:
        model = Model(open_model(Path(name)))
    return model.with_parameters(**parameters) if parameters else model


def _is_path(name: Any) -> bool:
    if isinstance(name, str):
        return name.endswith(".json") or Path(name).is_file()
    return isinstance(name, PathLike)
