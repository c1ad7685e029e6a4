"""The residuals' covariance, and the impact matrices that it is factored by."""
