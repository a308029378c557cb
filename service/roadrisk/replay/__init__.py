"""Serve recorded days on their own clock, on a throwaway copy of the site."""
