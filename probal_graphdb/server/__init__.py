"""A Neo4j Community server on this machine, which needs no Docker, root or installed Java."""

from probal_graphdb.server.control import Server, start, status, stop

__all__ = ["Server", "start", "status", "stop"]
