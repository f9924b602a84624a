"""Print a stored network as Cypher, for tests/store/fixtures.

    python scripts/dump_fixture.py NAME VERSION

It reads the server in NEO4J_URI. VERSION moves the keys, and must be that of no other fixture.
"""

import json
import os
import sys

from neo4j import GraphDatabase
from neo4j.time import DateTime

NODES = (
    "MATCH (n) WHERE n.network = $name OR (n:GrnNetwork AND n.name = $name) RETURN n ORDER BY n.key"
)
LINKS = "MATCH (a)-[r]->() WHERE elementId(a) IN $ids RETURN r"


def properties(entity, version: int) -> str:
    def written(key: str, value: object) -> str:
        if isinstance(value, DateTime):
            return f"datetime('{value.iso_format()}')"
        if key.endswith("key"):
            value = (version << 32) + value % (1 << 32)
        return json.dumps(version if key == "version" else value)

    return "{" + ", ".join(f"{k}: {written(k, v)}" for k, v in sorted(entity.items())) + "}"


if __name__ == "__main__":
    name, version = sys.argv[1], int(sys.argv[2])
    login = os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"]
    with GraphDatabase.driver(os.environ["NEO4J_URI"], auth=login) as driver:
        nodes = [row["n"] for row in driver.execute_query(NODES, name=name).records]
        number = {node.element_id: at for at, node in enumerate(nodes)}
        links = [row["r"] for row in driver.execute_query(LINKS, ids=list(number)).records]
    print(f"// Returns nothing. The network {name}, as its format stores it. Never edit this file.")
    for at, node in enumerate(nodes):
        print(f"CREATE (n{at}:{':'.join(sorted(node.labels))} {properties(node, version)})")
    for link in links:
        tail, head = (number[end.element_id] for end in link.nodes)
        print(f"CREATE (n{tail})-[:{link.type} {properties(link, version)}]->(n{head})")
