"""The verdict: each doubt weighed by working the SIF out again, and each condition given its evidence."""
