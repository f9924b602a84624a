// Returns nothing. Leaves the $version of the network $name to be cleared.
CREATE (:GrnDraft {name: $name, version: $version})
