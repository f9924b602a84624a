// Returns a row if the draft $version is at $step, and moves it on. This opens every batch, so
// that none is written twice, or into a draft that is being cleared.
MATCH (draft:GrnDraft {version: $version})
SET draft.step = draft.step + 1
WITH draft WHERE draft.step = $step + 1
RETURN draft.step AS step
