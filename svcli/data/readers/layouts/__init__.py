"""From a grid of cells to its tables: where the dates, the names and the numbers are."""
