"""The review rules. Each yields the findings of one kind for a SIF, a scenario or the whole study."""
