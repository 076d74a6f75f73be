"""The assessment of a study: the steps that turn a Study into its Results."""
