"""Sheets to a Study."""
