"""Files to a dated sample. Called as `svcli.data(...)`, it is the function `svcli.api.data`."""
