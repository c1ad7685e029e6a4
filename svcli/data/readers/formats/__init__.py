"""From bytes to grids of cells: a module for each kind of file."""
