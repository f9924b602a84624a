// Returns the version under which the next content of the network $name is written.
MATCH (store:GrnStore {key: 'store'})
SET store.last_version = store.last_version + 1
CREATE (draft:GrnDraft {name: $name, version: store.last_version, step: 0})
RETURN draft.version AS version
