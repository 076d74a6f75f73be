"""A site's records of tests, failures, demands and bypasses. No fault in them stops a study."""
