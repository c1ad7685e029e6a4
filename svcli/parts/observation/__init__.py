"""What the data say of cells that are not observed."""
