"""The work behind the Python API and the commands, put together from the folders below."""
