"""Networks and plans in Neo4j. Nothing here knows how a plan is found."""
