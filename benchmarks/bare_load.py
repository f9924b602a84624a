"""Load an edge list into the local Neo4j with nothing but CREATE, and print the seconds.

    PROBAL_HOME=SCRATCH python benchmarks/bare_load.py EDGES

Genes with a unique name, then relationships with no property, both sorted, in probal's batches.
"""

import sys
import time

import pandas as pd

from probal_graphdb import server as local
from probal_graphdb.store.connection import connect
from probal_graphdb.store.schema import BATCH

if __name__ == "__main__":
    edges = pd.read_csv(sys.argv[1], sep="\t", header=None).sort_values([0, 1]).to_numpy()
    label = f"Bare{time.time_ns()}"  # so that no earlier load need be deleted
    work = {
        f"UNWIND $rows AS name CREATE (:{label} {{name: name}})": sorted(set(edges.ravel())),
        f"UNWIND $rows AS row MATCH (a:{label} {{name: row[0]}}), (b:{label} {{name: row[1]}}) "
        "CREATE (a)-[:BARE]->(b)": edges.tolist(),
    }
    with connect(local.start().address) as database, database.session() as session:
        session.run(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.name IS UNIQUE").consume()
        start = time.perf_counter()
        for query, rows in work.items():
            for first in range(0, len(rows), BATCH):
                session.run(query, rows=rows[first : first + BATCH]).consume()
        print(time.perf_counter() - start)
