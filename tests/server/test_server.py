"""One real server, born in the worst circumstances and shared, since a JVM starts slowly."""

import json
import shutil
import socket
import sys
from contextlib import ExitStack, suppress
from types import SimpleNamespace
from urllib.request import ProxyHandler, build_opener

import neo4j
import psutil
import pytest
from typer.testing import CliRunner

from probal_graphdb import server as local
from probal_graphdb.cli.db import app
from probal_graphdb.server import process
from probal_graphdb.server.home import current_home
from probal_graphdb.server.settings import USUAL_PORTS

ON_CONNECT = r':style {"node": {"caption": "\"{name}\" é"}}'
START = f"""
from probal_graphdb import server as local
server = local.start({{"browser.post_connect_cmd": {ON_CONNECT!r}}})
print(server.pid, server.started_now)
"""
OTHER_PASSWORD = "that-of-another-server"


@pytest.fixture(scope="module")
def birth(real_jars, tmp_path_factory, python, wait_for):
    """The usual ports are taken, the first start is killed, and two more begin at once.

    Its path has an accent, and its locale is that of many batch jobs.
    """
    root = tmp_path_factory.mktemp("server") / "gène lab"
    with pytest.MonkeyPatch.context() as patch, ExitStack() as cleanup:
        patch.setenv("PROBAL_HOME", str(root))
        patch.setenv("NEO4J_PASSWORD", OTHER_PASSWORD)
        patch.setenv("LC_ALL", "C")
        cleanup.callback(local.stop)
        for port in USUAL_PORTS:
            with suppress(OSError):  # taken already
                cleanup.enter_context(socket.create_server(("127.0.0.1", port)))
        home = current_home()
        first = python(START)
        wait_for(lambda: first.poll() or (home.data / "databases" / "neo4j" / "neostore").exists())
        process.find(home).process.kill()
        complaint = first.communicate(timeout=120)[1]
        outputs = [command.communicate(timeout=120) for command in [python(START), python(START)]]
        patch.delenv("NEO4J_PASSWORD")
        patch.delenv("LC_ALL")
        yield SimpleNamespace(root=root, home=home, complaint=complaint, outputs=outputs)


@pytest.fixture
def server(birth, monkeypatch):
    monkeypatch.setenv("PROBAL_HOME", str(birth.root))
    return local.start()


def query(server, cypher, scheme="bolt"):
    address = server.address
    uri = address.uri.replace("bolt", scheme)
    with neo4j.GraphDatabase.driver(uri, auth=(address.username, address.password)) as driver:
        return [row.values() for row in driver.execute_query(cypher).records]


def test_a_killed_first_start_says_so(birth):
    assert "The local Neo4j did not start" in birth.complaint.splitlines()[-1]


def test_two_first_starts_share_one_server(birth, server):
    assert sorted(birth.outputs) == [(f"{server.pid} False\n", ""), (f"{server.pid} True\n", "")]
    assert not server.started_now
    assert local.status() == server


def test_it_listens_on_two_free_loopback_ports_only(birth, server):
    sockets = psutil.Process(server.pid).net_connections()
    listening = {tuple(each.laddr) for each in sockets if not each.raddr}
    ports = process.find(birth.home).ports
    assert listening == {("127.0.0.1", port) for port in ports}
    assert not set(ports) & set(USUAL_PORTS)


def test_routing_leads_back_to_it(server):
    assert query(server, "RETURN 1", scheme="neo4j") == [[1]]


def test_it_wants_the_password(server):
    with (
        neo4j.GraphDatabase.driver(server.address.uri, auth=("neo4j", "neo4j")) as driver,
        pytest.raises(neo4j.exceptions.AuthError),
    ):
        driver.verify_connectivity()


def test_browser_is_served(server):
    with build_opener(ProxyHandler({})).open(server.browser_url, timeout=30) as page:
        assert b"<title>Neo4j Browser</title>" in page.read()


def test_the_settings_took_effect(server):
    settings = dict(query(server, "SHOW SETTINGS YIELD name, value"))
    assert settings["dbms.usage_report.enabled"] == "false"
    assert settings["client.allow_telemetry"] == "false"
    assert settings["db.transaction.monitor.check.interval"] == "200ms"
    assert settings["browser.post_connect_cmd"] == ON_CONNECT


def test_the_password_is_in_one_private_file_and_nowhere_else(birth, server):
    password = server.address.password
    files = [file for file in birth.root.rglob("*") if file.is_file()]
    holders = [file for file in files if password.encode() in file.read_bytes()]
    assert holders == [birth.home.password_file]
    if sys.platform != "win32":
        assert birth.home.password_file.stat().st_mode & 0o777 == 0o600
    jvm = psutil.Process(server.pid)
    visible = repr([server, jvm.cmdline(), jvm.environ(), birth.complaint])
    leaked = password in visible or OTHER_PASSWORD in visible
    assert not leaked


def test_finding_it_running_imports_nothing_heavy(server, python):
    code = START + "import sys; print({'neo4j', 'jgo', 'filelock', 'numpy'} & set(sys.modules))"
    assert python(code).communicate(timeout=60)[0] == f"{server.pid} False\nset()\n"


def test_the_commands(server):
    def run(*arguments):
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    started = run("start")
    assert server.address.uri in started.stdout
    assert "probal db stop" in started.stderr
    assert json.loads(run("start", "--json").stdout)["started_now"] is False
    assert json.loads(run("status", "--json").stdout)["pid"] == server.pid
    for arguments in (["start"], ["status"], ["start", "--json"], ["status", "--json"]):
        assert server.address.password not in run(*arguments).output
    variables = dict(line.split("=", 1) for line in run("env").stdout.splitlines())
    assert variables == json.loads(run("env", "--json").stdout)
    assert variables == {
        "NEO4J_URI": server.address.uri,
        "NEO4J_USERNAME": "neo4j",
        "NEO4J_PASSWORD": server.address.password,
        "NEO4J_DATABASE": "neo4j",
    }


def test_a_copied_pid_file_does_not_reach_the_original(birth, server, tmp_path, monkeypatch):
    monkeypatch.setenv("PROBAL_HOME", str(tmp_path))
    current_home().create()
    shutil.copy(birth.home.pid_file, current_home().pid_file)
    assert not local.stop()
    assert query(server, "RETURN 1") == [[1]]


def test_a_lost_pid_file_does_not_lose_the_server(birth, server):
    birth.home.pid_file.unlink()
    assert local.status() == server
    assert local.start().pid == server.pid


def test_data_outlives_a_killed_server_and_a_killed_start(birth, server, python, wait_for):
    query(server, "CREATE (:Kept {answer: 42})")
    psutil.Process(server.pid).kill()
    wait_for(lambda: local.status() is None)

    command = python(START)
    orphan = wait_for(lambda: process.find(birth.home))
    command.kill()
    again = local.start()
    assert again.pid == orphan.process.pid != server.pid
    assert query(again, "MATCH (kept:Kept) RETURN kept.answer") == [[42]]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit a running process")
def test_a_server_whose_write_failed_is_restarted(server):
    query(server, "CREATE (:Before)")
    # No file may grow any more, as on a full disk.
    psutil.Process(server.pid).rlimit(psutil.RLIMIT_FSIZE, (1, 1))
    with pytest.raises(neo4j.exceptions.DatabaseError):
        query(server, "CREATE (:After)")
    again = local.start()
    assert again.started_now
    assert query(again, "MATCH (node:Before|After) RETURN labels(node)") == [[["Before"]]]


def test_stop(birth, server):
    jvm = process.find(birth.home)
    assert local.stop()
    assert not jvm.is_alive()
    if sys.platform != "win32":
        assert "Stopped." in birth.home.log_file.read_text(encoding="utf-8")
    assert local.status() is None
    assert not local.stop()
