// Returns the format of what is stored, and the versions that wait to be cleared: no row in a
// database that the tool has never written to.
MATCH (store:GrnStore {key: 'store'})
RETURN store.format AS format,
       COLLECT { MATCH (draft:GrnDraft) RETURN DISTINCT draft.name } AS unfinished
