"""The SV-in-mean VAR (Davidson, Hou and Koop)."""
