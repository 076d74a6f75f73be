"""The documents as HTML."""
