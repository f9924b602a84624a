// Returns nothing, once no other command holds the network $name. The transaction is never
// committed: the uniqueness constraint makes others wait until it ends or its client dies.
MERGE (:GrnLock {name: $name})
