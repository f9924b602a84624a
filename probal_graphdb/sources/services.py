"""What to ask OmniPath and NDEx for, and how each says no."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import urlencode

from probal_graphdb.errors import InputError
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.sources.download import is_safe

_DATASETS = {"collectri": {}, "dorothea": {"dorothea_levels": "A,B"}}
_ORGANISMS = {"human": "9606", "mouse": "10090", "rat": "10116"}
_LATIN_NAMES = {"homo sapiens": "human", "mus musculus": "mouse", "rattus norvegicus": "rat"}


@dataclass(frozen=True)
class Query:
    source: str
    url: str
    format: Literal["table", "cx"]
    # What is wrong with an answer that came with status 200, if the reader would not notice.
    fault: Callable[[bytes], str | None] = lambda answer: None
    mistakes: Mapping[int, str] = field(default_factory=dict)  # statuses that are the user's doing
    notices: tuple[str, ...] = ()


def omnipath_query(dataset: str, options: ReadOptions) -> Query:
    if dataset not in _DATASETS:
        raise InputError(
            f"omnipath:{dataset}: no such dataset. Use omnipath:collectri or omnipath:dorothea."
        )
    asked = (options.organism or "human").lower()
    organism = ({id_: name for name, id_ in _ORGANISMS.items()} | _LATIN_NAMES).get(asked, asked)
    if organism not in _ORGANISMS:
        raise InputError(
            f"--organism is {options.organism!r}, but OmniPath has only human (9606), "
            "mouse (10090) and rat (10116)."
        )
    arguments = {"datasets": dataset, "organisms": _ORGANISMS[organism], "genesymbols": "1"}
    query = urlencode(arguments | {"loops": "1"} | _DATASETS[dataset], safe=",")
    levels = ", confidence levels A and B" if dataset == "dorothea" else ""
    return Query(
        f"omnipath:{dataset}",
        f"{_base('PROBAL_OMNIPATH_URL', 'https://omnipathdb.org')}/interactions?{query}",
        "table",
        fault=_omnipath_fault,
        notices=(f"This is OmniPath's network for {organism}{levels}.",),
    )


def ndex_query(uuid: str, options: ReadOptions) -> Query:
    if not re.fullmatch(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", uuid):
        raise InputError(f"ndex:{uuid}: is no UUID. Copy it from the network's page on NDEx.")
    if options.organism:
        raise InputError(f"ndex:{uuid}: is one fixed network. Leave out --organism.")
    private = "is not public. Download it as CX2 while signed in, and pass that file."
    return Query(
        f"ndex:{uuid}",
        f"{_base('PROBAL_NDEX_URL', 'https://www.ndexbio.org')}/v3/networks/{uuid}",
        "cx",
        mistakes={401: private, 403: private, 404: "NDEx has no such network. Check the UUID."},
    )


def _base(variable: str, default: str) -> str:
    address = os.environ.get(variable, "").strip() or default
    if not is_safe(address):
        raise InputError(
            f"{variable} must be an https:// address, with no user name or password. "
            "Plain http:// is for this machine only."
        )
    return address.rstrip("/")


def _omnipath_fault(answer: bytes) -> str | None:
    header = answer[:10_000].partition(b"\n")[0]
    if b"source_genesymbol" not in header:
        said = answer[:300].decode(errors="replace").partition("Please check")[0]
        return f"it answered {' '.join(said.split())!r}"
    if answer.rstrip(b"\r\n").rpartition(b"\n")[2].count(b"\t") < header.count(b"\t"):
        return "its answer ends in mid-row"
    return None
