"""From a file as a user saved it to one dated series for each asset."""
