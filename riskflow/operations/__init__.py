"""SIFs as they are operated: the site's records against the design, and the effect of a bypass or a late test."""
