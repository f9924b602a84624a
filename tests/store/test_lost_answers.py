"""The connection breaks at a commit, and the server can be asked afterwards."""

import pytest
from neo4j.exceptions import Neo4jError, SessionExpired

from probal_graphdb.store.connection import Database
from probal_graphdb.store.queries import query
from tests.store.halting import SACHS


@pytest.fixture
def two_rounds(probal, name, tmp_path):
    probal("load", SACHS, "--name", name)
    for number, edge in enumerate(["Plcg,PIP3", "PKC,PKA"]):
        (results := tmp_path / f"{number}.csv").write_text(f"source,target\n{edge}\n")
        probal("record", name, results)


def break_the_commit(monkeypatch, how):
    atomically = Database.atomically

    def breaking(database, work):
        sent = []

        def watched(run):
            answer = work(lambda name, /, **values: sent.append(name) or run(name, **values))
            if how == "before" and "commit/mark" in sent:
                raise ConnectionError
            return answer

        try:
            answer = atomically(database, watched)
        except ConnectionError:
            raise SessionExpired("no answer") from None
        if "commit/mark" in sent and how == "after":
            raise SessionExpired("no answer")
        return atomically(database, work) if "commit/mark" in sent else answer  # the driver's retry

    monkeypatch.setattr(Database, "atomically", breaking)


@pytest.mark.parametrize(
    ("how", "status", "said", "rounds"),
    [
        ("before", 3, "changed nothing", 2),
        ("after", 0, "had taken effect", 1),
        ("retried", 0, "", 1),
    ],
)
def test_undo_says_what_happened(how, status, said, rounds, two_rounds, probal, name, monkeypatch):
    break_the_commit(monkeypatch, how)
    ran = probal("record", name, "--undo")
    assert (ran.status, said in ran.err, "again" in ran.err) == (status, True, False)
    assert probal("show", name, "--json").json["rounds"] == rounds


@pytest.mark.parametrize(("how", "status"), [("before", 3), ("after", 0), ("retried", 0)])
def test_delete_says_what_happened(how, status, two_rounds, probal, name, monkeypatch):
    break_the_commit(monkeypatch, how)
    ran = probal("delete", name)
    assert (ran.status, "again" in ran.err) == (status, False)
    assert probal("show", name).status == (0 if status else 2)


def test_asking_waits_for_a_commit_of_that_network_only(two_rounds, database, name):
    def token(session, of, timeout):
        return session.begin_transaction(timeout=timeout).run(query("commit/token"), name=of).data()

    with database.session() as committing, database.session() as one, database.session() as other:
        assert token(committing, name, 60)
        assert token(other, f"{name}-other", 60) == []
        with pytest.raises(Neo4jError, match="terminated"):
            token(one, name, 0.3)
