"""Random everyday specs of every family, fitted and read as an economist would."""
