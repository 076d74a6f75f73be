"""The Study: the frozen model of what was read, and helpers for its names, lists and design changes."""
