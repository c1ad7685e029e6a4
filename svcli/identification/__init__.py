"""From a reduced form to structural shocks, a scheme to a module."""
