"""The parts of a model, each with its prior and its conditional draws."""
