"""The local browser app. It only parses requests and shows pages: what it does is in `workflows/`."""
