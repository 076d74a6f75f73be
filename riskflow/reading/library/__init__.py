"""The company's library of devices and IPL credits, and the generic devices."""
