"""A file's bytes to a dated table."""
