"""Write the list of jars, with their SHA-256 sums, that make up a Neo4j release. Needs Maven.

python scripts/pin_jars.py 5.26.30
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from probal_graphdb.server.download import COPY_GOAL, pom
from probal_graphdb.server.release import JAR_LIST, Jar, sha256_of

BROWSER = Jar("", "org.neo4j.client", "neo4j-browser", "5.24.0")
HEADER = "# SHA-256 and Maven coordinates of the server's jars. Written by scripts/pin_jars.py.\n"


def jar_list(version: str) -> str:
    """Let Maven resolve the release, checking the repository's own sums, and list the result."""
    maven = shutil.which("mvn") or sys.exit("This needs Maven (mvn) on PATH.")
    roots = [Jar("", "org.neo4j", "neo4j", version), BROWSER]
    options = ["--batch-mode", "--quiet", "--strict-checksums", "-DincludeScope=runtime"]
    layout = ["-Dmdep.useRepositoryLayout=true", "-DoutputDirectory=jars"]
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "pom.xml").write_text(pom(roots))
        subprocess.run([maven, *options, *layout, COPY_GOAL], cwd=scratch, check=True)
        root = Path(scratch, "jars")
        jars = {_coordinates(file.relative_to(root)): file for file in root.rglob("*.jar")}
        return HEADER + "".join(f"{sha256_of(jars[name])} {name}\n" for name in sorted(jars))


def _coordinates(path: Path) -> str:
    *group, artifact, version, _ = path.parts
    classifier = path.stem.removeprefix(f"{artifact}-{version}").removeprefix("-")
    return ":".join(filter(None, [".".join(group), artifact, version, classifier]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Pin the jars of the local Neo4j server.")
    parser.add_argument("version", help="a release of org.neo4j:neo4j")
    JAR_LIST.write_text(jar_list(parser.parse_args().version), newline="\n")
