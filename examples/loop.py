"""The loop of docs/1-start.md from Python, on the generated data of simulated_lab.py.

python examples/loop.py          in memory
python examples/loop.py NAME     in Neo4j, where the network stays under that name
"""

import sys

import simulated_lab as lab

import probal_graphdb as probal

DOUBT = 0.3  # of every arrow, as the learned doubts differ a little from run to run


def in_memory() -> None:
    network = probal.learn(lab.observe())
    for budget in (2, 5):
        plan = probal.plan(network, budget, doubt=DOUBT, response_rate=1)
        done = probal.record(network, lab.knock_out(plan.genes))
        tell(plan, done)
        network = done.after
    print(lab.check(network.to_frame()))


def in_neo4j(name: str) -> None:
    with probal.connect() as store:
        store.save(probal.learn(lab.observe()), name)
        for budget in (2, 5):
            plan = store.plan(name, budget, doubt=DOUBT, response_rate=1)
            tell(plan, store.record(name, lab.knock_out(plan.genes)))
        print(lab.check(store.load(name).to_frame()))


def tell(plan: probal.Plan, done: probal.Round) -> None:
    genes, expected = ", ".join(plan.genes), plan.forecast_range
    print(
        f"{genes}: {expected.low} to {expected.high} edges forecast, {len(done.oriented)} oriented."
    )


if __name__ == "__main__":
    in_neo4j(sys.argv[1]) if sys.argv[1:] else in_memory()
