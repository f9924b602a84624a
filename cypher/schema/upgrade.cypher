// Returns nothing. Raises the format to $format. Each format only adds to the one before, so
// nothing else changes; an older release then refuses the database, and cannot misread it.
MATCH (store:GrnStore {key: 'store'}) WHERE store.format < $format
SET store.format = $format
