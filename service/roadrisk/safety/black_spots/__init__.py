"""Black spots: which sites cost the most, and how sure that is."""
