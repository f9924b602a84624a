"""What a release stored must open, whole, in every later one."""

from pathlib import Path

import pandas as pd

from probal_graphdb.store.schema import prepare

FIXTURES = Path(__file__).with_name("fixtures")


def test_format_1_opens_with_its_plan_and_can_be_planned_again(probal, database, cypher, tmp_path):
    prepare(database)
    cypher((FIXTURES / "format-1.cypher").read_text())
    (stored,) = probal("show", "format-1", "--json").json["plans"]
    assert probal("export", "format-1", "-o", tmp_path / "out.csv").status == 0
    exported = pd.read_csv(tmp_path / "out.csv")
    assert len(exported) == 9
    assert exported.loc[exported["source_intervene"], "source"].unique().tolist() == ["c"]
    assert probal("load", tmp_path / "out.csv", "--name", "format-1", "--json").json["reused"]
    again = probal("plan", "format-1", "--budget", 1, "--json").json
    assert (again["genes"], again["loss"]) == (stored["genes"], stored["loss"])
    assert probal("delete", "format-1", "--json").json["plans"] == 2
