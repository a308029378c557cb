"""Safety studies, on a site's own data or on a plain table."""
