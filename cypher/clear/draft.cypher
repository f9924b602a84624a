// Returns nothing. Forgets the $version that has been cleared.
MATCH (draft:GrnDraft {version: $version})
DELETE draft
