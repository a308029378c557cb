"""The road network as arrays: sections, their neighbours and their detectors."""
