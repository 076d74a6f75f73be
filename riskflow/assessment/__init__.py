"""A Study to its Results."""
