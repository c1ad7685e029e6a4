"""Where the work runs, and what it needs of the machine."""
