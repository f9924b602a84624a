"""The cache holds one pair of archives for each Java that is in use, and no others."""

import os
import shutil
import subprocess
import time

from probal_graphdb.server import class_archives
from probal_graphdb.server.java import java

DAY = 24 * 3600


def test_another_environment_uses_the_same_archive(tmp_path, monkeypatch):
    (jars := tmp_path / "neo4j-5").mkdir()
    first = class_archives.sharing_flags(jars, 1)
    home = java().resolve().parents[1]
    other = (
        shutil.copytree(home, tmp_path / "venv", copy_function=shutil.copy) / "bin" / java().name
    )
    monkeypatch.setattr(class_archives, "java", lambda: other)

    assert class_archives.sharing_flags(jars, 1) == first
    assert len(list(jars.iterdir())) == 1
    insisting = [other, "-Xshare:on", "-XX:+UseG1GC", first[0], "-version"]
    assert "sharing" in subprocess.run(insisting, capture_output=True, text=True, check=True).stderr


def test_archives_that_go_unused_are_deleted(tmp_path):
    build = class_archives._java_build()
    ages = {
        f"neo4j-5/classes-{build}-java.jsa": 100,
        f"neo4j-5/classes-{build}-neo4j.jsa": 100,
        "neo4j-5/classes-yesterday-neo4j.jsa": 1,
        "neo4j-5/neo4j.jar": 100,
        "neo4j-5/classes-gone-neo4j.jsa": 8,
        "neo4j-5/classes-gone-neo4j.jsa.123-7687": 8,
        "neo4j-4/classes-gone-java.jsa": 8,
    }
    for name, days in ages.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch(0o444)
        os.utime(tmp_path / name, (0, time.time() - days * DAY))
    class_archives.sharing_flags(tmp_path / "neo4j-5", 1)
    left = {file.relative_to(tmp_path).as_posix() for file in tmp_path.glob("*/*")}
    assert left == {name for name in ages if "gone" not in name}
