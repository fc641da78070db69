"""Fast paths for what spikes set off, and for Poisson counts. See `fast_paths` for the rules."""

import re
from collections.abc import Mapping
from typing import Any

from brian2.core.variables import ArrayVariable
from brian2.utils.stringtools import get_identifiers

from a1models.engine.fast_paths import ASSIGNED, Choice, enabled, is_pure

DEFERRABLE = "deferrable_events"
POISSON_CALL = re.compile(r"(?<!int32_t )\b_poisson\(")


def choose(
    code: str, variables: Mapping[str, Any], indices: Mapping[str, str], pathway: Any
) -> Choice:
    """Return the template for a pathway's on_pre or on_post code."""
    if not enabled():
        return "synapses", {}
    used = {
        name: variables[name] for name in sorted(_used(get_identifiers(code), variables, indices))
    }
    arrays = {name: each for name, each in used.items() if isinstance(each, ArrayVariable)}
    synaptic = {name: each for name, each in arrays.items() if indices[name] == "_idx"}
    keywords: dict[str, Any] = {"synaptic": list(dict.fromkeys(synaptic.values()))}
    written = set(ASSIGNED.findall(code.replace(";", "\n"))) & set(arrays)
    clock = pathway.clock.variables
    others = [each for name, each in arrays.items() if name not in synaptic]
    concerns_only_its_synapse = (
        written <= set(synaptic)
        and all(each.constant or each is clock["t"] or each is clock["timestep"] for each in others)
        and all(is_pure(each) for each in used.values())
    )
    if pathway.prepost != "post" or not concerns_only_its_synapse or not _has_no_delay(pathway):
        return "prefetched_events", keywords
    return DEFERRABLE, keywords | {
        "written": [synaptic[name] for name in sorted(written)],
        "clock": {name: clock[name] for name in ("t", "timestep", "dt")},
        "targets": pathway.synapses.variables["_synaptic_post"],
        "spike_space": pathway.source.variables[pathway.eventspace_name],
    }


def _has_no_delay(pathway: Any) -> bool:
    """Whether it was made with `delay={"post": 0*ms}`, and nothing has set its delay since."""
    delay = pathway.variables["delay"]
    name = delay.device.get_array_name(delay, access_data=False)
    values = [
        args[-1]
        for kind, args in delay.device.main_queue
        if kind.startswith("set") and args[0] == name
    ]
    return delay.scalar and values == ["0.0"]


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
