"""The families: each picks its parts and lists the steps of a sweep."""
