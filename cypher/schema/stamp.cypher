// Returns nothing. Marks the database as ready. Takes $format.
MERGE (store:GrnStore {key: 'store'})
ON CREATE SET store.format = $format, store.last_version = 0
