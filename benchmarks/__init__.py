"""Speed and memory. Each benchmark is a module with `rows(workshop)`."""
