"""What a screen shows: the labels of its samples, its responses, and the directions they give."""
