"""A Neo4j Community server on this machine, which needs no Docker, root or installed Java."""

from probal_graphdb.server.control import Server, elsewhere, start, status, stop

__all__ = ["Server", "elsewhere", "start", "status", "stop"]
