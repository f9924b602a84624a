"""One file for each command. Only here are the folders below joined."""
