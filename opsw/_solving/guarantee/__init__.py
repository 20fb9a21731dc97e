"""The method for the models that maximise a guaranteed score: search, then proof."""
