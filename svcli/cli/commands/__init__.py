"""Each command parses its flags, calls the Python interface and prints."""
