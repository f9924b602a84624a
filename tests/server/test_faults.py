"""Starts and stops that go wrong before a server is up."""

import signal
import sys

import pytest
from typer.testing import CliRunner

from probal_graphdb import server as local
from probal_graphdb.cli.db import app
from probal_graphdb.errors import UnavailableError
from probal_graphdb.server import process

START = """
from probal_graphdb import server as local
from probal_graphdb.server import launch
launch.USUAL_PORTS = launch.ANY_PORTS  # the usual ones are another test's
local.start()
"""


def test_the_commands_when_nothing_runs(home):
    def run(*arguments):
        return CliRunner().invoke(app, arguments)

    assert run("status").stdout == "The local Neo4j is not running.\n"
    assert run("status", "--json").stdout == '{"running": false}\n'
    assert run("stop", "--json").stdout == '{"stopped": false}\n'
    assert isinstance(run("env").exception, UnavailableError)
    assert not home.folder.exists()


@pytest.mark.parametrize("text", [b"", b"\xff\x00", b"-1", b"0", b"999999999", b"9" * 30])
def test_a_pid_file_that_names_no_process_is_ignored(home, text):
    home.create()
    home.pid_file.write_bytes(text)
    assert local.status() is None
    assert not local.stop()


def test_a_pid_that_another_program_now_has_is_never_signalled(home, python):
    stranger = python("import time; time.sleep(600)")
    home.create()
    home.pid_file.write_text(str(stranger.pid))
    assert local.status() is None
    assert not local.stop()
    assert stranger.poll() is None


def test_a_home_that_is_a_file_is_named(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("PROBAL_HOME", str(tmp_path / "file"))
    with pytest.raises(UnavailableError, match=r"file.*PROBAL_HOME"):
        local.start()


def test_a_full_disk_is_named(python, small_disk, monkeypatch):
    folder, under = small_disk
    monkeypatch.setenv("PROBAL_HOME", str(folder))
    last_line = python(START, under).communicate(timeout=60)[1].splitlines()[-1]
    assert "UnavailableError" in last_line
    assert "the disk is full" in last_line


def test_a_lost_password_is_explained_and_costs_no_data(real_jars, home):
    (home.data / "databases" / "system").mkdir(parents=True)
    with pytest.raises(UnavailableError, match="password is missing"):
        local.start()
    assert home.has_users


def test_neo4j_says_why_it_did_not_start(real_jars, home):
    with pytest.raises(UnavailableError, match=r"did not start: .*no\.such\.setting.*\.log\.$"):
        local.start({"no.such.setting": "1"})
    assert process.find(home) is None


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGINT for one process")
def test_ctrl_c_during_a_start_leaves_no_server(real_jars, home, python, wait_for):
    command = python(START)
    wait_for(lambda: home.log_file.exists() and "Starting..." in home.log_file.read_text())
    command.send_signal(signal.SIGINT)
    assert command.wait(60) == -signal.SIGINT
    assert process.find(home) is None
