"""From readings to variables: the one path that import, fit, evaluate and the cycle share."""
