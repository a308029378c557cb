"""From a scene to a probability: the fitted model, its predictions and their reasons."""
