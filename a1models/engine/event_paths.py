"""Fast paths for what spikes set off, and for Poisson counts. See `fast_paths` for the rules."""

import re
from collections.abc import Mapping
from typing import Any

from brian2 import DEFAULT_FUNCTIONS, Function
from brian2.core.variables import ArrayVariable
from brian2.utils.stringtools import get_identifiers

from a1models.engine.fast_paths import ASSIGNED, Choice, enabled

POISSON_CALL = re.compile(r"(?<!int32_t )\b_poisson\(")


def choose(code: str, variables: Mapping[str, Any], indices: Mapping[str, str]) -> Choice:
    """Return the template for a pathway's on_pre or on_post code."""
    if not enabled():
        return "synapses", {}
    arrays = {name: v for name, v in variables.items() if isinstance(v, ArrayVariable)}
    used = _used(get_identifiers(code), variables, indices)
    synaptic = {
        name: arrays[name] for name in sorted(used & set(arrays)) if indices[name] == "_idx"
    }
    written = set(ASSIGNED.findall(code.replace(";", "\n"))) & set(arrays)
    functions = [each for each in variables.values() if isinstance(each, Function)]
    pure = all(each.stateless and each in DEFAULT_FUNCTIONS.values() for each in functions)
    once_each = len(set(synaptic.values())) == len(synaptic)
    if functions and pure and once_each and written <= set(synaptic):
        changed = [synaptic[name] for name in sorted(written)]
        return "batched_events", {"synaptic": list(synaptic.values()), "written": changed}
    return "prefetched_events", {"synaptic": list(synaptic.values())}


def _used(names: set[str], variables: Mapping[str, Any], indices: Mapping[str, str]) -> set[str]:
    """Add what these names' subexpressions and indices read."""
    known = names & set(variables)
    more = {indices[name] for name in known}.union(
        *(getattr(variables[name], "identifiers", ()) for name in known)
    )
    return known if more & set(variables) <= known else _used(known | more, variables, indices)


def with_tabled_poisson(source: str) -> str:
    """Send Brian2's Poisson draws through cpp/poisson.h, which keeps their distribution."""
    return POISSON_CALL.sub("a1::poisson<_poisson>(", source) if enabled() else source
