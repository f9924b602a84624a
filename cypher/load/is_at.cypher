// Returns a row if the draft $version is at $step. Setting the step to itself takes the draft's
// lock, and so waits for a commit that is still under way.
MATCH (draft:GrnDraft {version: $version})
SET draft.step = draft.step
WITH draft WHERE draft.step = $step
RETURN draft.step AS step
