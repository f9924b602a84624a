"""From responses to directions: weighing, conflicts, inference, and rounds."""
