"""The Open-PSA Model Exchange Format, read into gates and events."""
