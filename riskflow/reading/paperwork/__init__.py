"""Reads front matter and actions from the cells that no table of the study takes."""
