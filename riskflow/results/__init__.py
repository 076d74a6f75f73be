"""What an assessment found: plain, frozen data. results.json holds these fields under these names."""

FORMAT = 1  # of results.json, which only gains keys
REPORT_FORMAT = 2  # of a report's pages, as its manifest gives it
