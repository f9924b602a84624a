import pytest

from probal_graphdb.errors import InputError
from probal_graphdb.store.address import Address, browser_url, named_address


@pytest.fixture(autouse=True)
def no_variables(monkeypatch):
    for name in ("URI", "USERNAME", "PASSWORD", "DATABASE"):
        monkeypatch.delenv(f"NEO4J_{name}", raising=False)


def test_a_login_without_a_uri_names_no_server(monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "secret")
    assert named_address(None) is None
    monkeypatch.setenv("NEO4J_URI", "")
    assert named_address(None) is None


def test_the_variables_name_a_server_and_the_option_wins(monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "neo4j+s://lab.example")
    monkeypatch.setenv("NEO4J_USERNAME", "ada")
    monkeypatch.setenv("NEO4J_PASSWORD", "secret")
    monkeypatch.setenv("NEO4J_DATABASE", "genes")
    assert named_address(None) == Address("neo4j+s://lab.example", "ada", "secret", "genes")
    assert named_address("bolt://[::1]:7") == Address("bolt://[::1]:7", "ada", "secret", "genes")


def test_defaults():
    assert named_address("bolt://localhost") == Address("bolt://localhost", "neo4j", "", None)


def test_the_password_is_not_printed():
    assert "secret" not in repr(Address("bolt://localhost", "neo4j", "secret", None))


@pytest.mark.parametrize(
    ("uri", "advice"),
    [
        ("bolt://neo4j:secret@localhost", "NEO4J_PASSWORD"),
        ("bolt://neo4j:secret/#?@localhost", "NEO4J_PASSWORD"),
        ("neo4j:secret@localhost", "NEO4J_PASSWORD"),
        ("neo4j://localhost?password=secret", "NEO4J_PASSWORD"),
        ("bolt://neo4j:secret", "bolt://localhost:7687"),
        ("http://localhost:7474", "bolt://localhost:7687"),
        ("localhost:7687", "bolt://localhost:7687"),
        ("bolt://[::1", "bolt://localhost:7687"),
        ("bolt://", "bolt://localhost:7687"),
        ("", "bolt://localhost:7687"),
    ],
)
def test_a_bad_uri_is_refused_and_not_echoed(uri, advice):
    with pytest.raises(InputError, match=f"^--uri: .*{advice}") as refusal:
        named_address(uri)
    assert "secret" not in str(refusal.value)
    assert refusal.value.__context__ is None


def test_the_error_names_the_variable(monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "localhost")
    with pytest.raises(InputError, match=r"^NEO4J_URI: "):
        named_address(None)


@pytest.mark.parametrize(
    ("uri", "url"),
    [
        ("bolt://localhost:7687", "http://localhost:7474/browser/"),
        ("neo4j://[::1]", "http://[::1]:7474/browser/"),
        ("neo4j+s://lab.example", "https://lab.example:7473/browser/"),
        ("bolt://localhost:9000", None),
        ("neo4j+s://a1b2.databases.neo4j.io", None),
    ],
)
def test_browser_url(uri, url):
    assert browser_url(Address(uri, "neo4j", "")) == url
