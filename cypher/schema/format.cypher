// Returns the format of what is stored, and the networks on which work was left unfinished: no
// row in a database that the tool has never written to.
MATCH (store:GrnStore {key: 'store'})
RETURN store.format AS format, COLLECT {
  MATCH (draft:GrnDraft) RETURN draft.name AS name
  UNION
  MATCH (network:GrnNetwork) WHERE network.unshown IS NOT NULL RETURN network.name AS name
} AS unfinished
