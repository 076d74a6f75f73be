"""Processes, progress and the other needs of a run."""
