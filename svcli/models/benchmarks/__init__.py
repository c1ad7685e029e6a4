"""The models that forecasters compare with."""
