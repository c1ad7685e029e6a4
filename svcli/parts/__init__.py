"""The pieces that models share, each with its prior, its state and its steps."""
