"""The shocks' log-variances and fat tails."""
