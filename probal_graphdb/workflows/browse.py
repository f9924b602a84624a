"""`browse`: lead the user to a stored network in Neo4j Browser. The password goes nowhere."""

import os
import sys
import webbrowser
from urllib.parse import quote, urlencode, urlsplit

from probal_graphdb import server as local
from probal_graphdb.results.networks import BrowserLink
from probal_graphdb.store.address import Address, browser_url
from probal_graphdb.store.locked import existing
from probal_graphdb.store.queries import FOLDER, query
from probal_graphdb.workflows.steps.database import connected
from probal_graphdb.workflows.steps.starting import address_of

_OVERVIEW = "browser/overview"
# Browser cuts a query at & or #, even when the URL encodes them.
_ESCAPES = str.maketrans({"\\": "\\\\", "'": "\\'", "&": "\\u0026", "#": "\\u0023"})


def browse(name: str, uri: str | None) -> BrowserLink:
    address = address_of(uri)
    with connected(address) as database:
        last = max(len(existing(database, name).plans), 1)
        gene = next((row["gene"]["name"] for row in database.read(_OVERVIEW, network=name)), "")
    literal = _literal(name)
    values = {"network": literal, "component": 1, "gene": _literal(gene)}
    values |= {"first": max(last - 1, 1), "second": last}
    lines = [line for line in query(_OVERVIEW).splitlines() if not line.startswith("//")]
    first_query = "\n".join(lines).replace("$network", literal)
    local_page = _local_page(address)
    page = local_page or browser_url(address)
    return BrowserLink(
        network=name,
        url=page and f"{page}?{_filled_in(address, first_query)}",
        username=address.username,
        local=local_page is not None,
        query=first_query,
        parameter=f":param network => {literal}",
        folder=str(FOLDER / "browser"),
        parameters=":param {" + ", ".join(f"{key}: {value}" for key, value in values.items()) + "}",
    )


def open_in_web_browser(url: str) -> None:
    # With no screen, Python would start a text browser, which cannot run Neo4j Browser.
    screen = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    if screen or sys.platform != "linux":
        webbrowser.open(url)


def _literal(text: str) -> str:
    return f"'{text.translate(_ESCAPES)}'"


def _local_page(address: Address) -> str | None:
    """The local server's Browser, also where the user names that server, as `db env` does."""
    server = local.status()
    if server and urlsplit(server.address.uri).netloc == urlsplit(address.uri).netloc:
        return server.browser_url
    return None


def _filled_in(address: Address, text: str) -> str:
    server = urlsplit(address.uri)
    login = f"{server.scheme}://{quote(address.username, safe='')}@{server.netloc}"
    fields = {"dbms": login, "db": address.database, "cmd": "edit", "arg": text}
    return urlencode({key: value for key, value in fields.items() if value}, quote_via=quote)
