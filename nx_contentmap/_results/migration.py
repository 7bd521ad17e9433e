"""Opens pickles of format 0, and others that name private modules which have moved.

Those names are kept alive here. A class that has changed since is stood in for by a
bare record, which is then turned into the plain data that `stored` reads.
"""

import sys
from types import ModuleType, SimpleNamespace
from typing import Any

from .._objectives.codelength import Terms
from .._storage.stored import Plain, plain_matrix
from .._support import errors
from .affiliations import Affiliations
from .content_map import ContentMap
from .explain import FieldSummary, TopAttribute
from .frozen import FrozenDict
from .sweep import Sweep


class _OldContentMap:
    def __setstate__(self, state: Plain) -> None:
        problem = state["_problem"]
        network = problem.network
        data = {
            "nodes": problem.nodes,
            "names": problem.names,
            "links": plain_matrix(network.links),
            "rates": network.rates,
            "directed": network.directed,
            "teleported": network.teleported,
            "titles": None,
            "arcs": None,  # not kept then; the flow on the links stands in for them
            "attributes": list(map(_attribute, problem.attributes)),
        }
        found = {"modules": state["_modules"], "weight": state["_content_weight"]}
        _become(self, ContentMap._from_plain({"problem": data, **found}))


class _OldAffiliations:
    def __setstate__(self, state: Plain) -> None:
        setting, *fit = state["_fit"]
        data = {
            "nodes": state["_nodes"],
            "names": state["_names"],
            "links": plain_matrix(state["_links"]),
            "attributes": list(map(_attribute, state["_attributes"])),
            "titles": None,
            "values": state["_values"],
            "setting": tuple(setting),
            "fit": tuple(fit),
        }
        _become(self, Affiliations._from_plain(data))


def _become(old: Any, result: Any) -> None:
    """Other objects in the pickle point at `old` already, so it changes in place."""
    vars(old).update(vars(result))
    old.__class__ = type(result)


def _attribute(attribute: Any) -> Plain:
    encoded = attribute.encoded
    data = vars(attribute) | vars(encoded)
    data.update(amounts=plain_matrix(encoded.amounts), weight=attribute.share)
    data.update(places=None, phrases=None)
    if scale := encoded.scale:
        data["scale"] = {"numbers": scale.numbers, "dates": scale.show_range == "dates"}
    return data


_OLD_NAMES: dict[str, dict[str, Any]] = {
    "_affiliations": {"Affiliations": _OldAffiliations},
    "_attributes.numbers": {"_show_numbers": "numbers", "_show_dates": "dates"},
    "_codelength": {"Terms": Terms},
    "_errors": vars(errors),
    "_explain": {"FieldSummary": FieldSummary, "TopAttribute": TopAttribute},
    "_frozen": {"FrozenDict": FrozenDict},
    "_model": {},
    "_model.codelength": {"Terms": Terms},
    "_network": {"Network": SimpleNamespace, "Content": SimpleNamespace},
    "_problem": {"Problem": SimpleNamespace},
    "_result": {"ContentMap": _OldContentMap},
    "_sweep": {"Sweep": Sweep},
}


def keep_old_names() -> None:
    for suffix, names in _OLD_NAMES.items():
        name = f"nx_contentmap.{suffix}"
        module = sys.modules.setdefault(name, ModuleType(name))
        for key, value in names.items():
            vars(module).setdefault(key, value)
