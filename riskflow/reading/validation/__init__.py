"""Records to the model, a file for each table."""
