// Returns the versions of the network $name that are to be cleared, and closes them to writing.
MATCH (draft:GrnDraft {name: $name})
REMOVE draft.step
RETURN draft.version AS version
