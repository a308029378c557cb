"""A simulated motorway network, and the site that `roadrisk demo` builds from it."""
