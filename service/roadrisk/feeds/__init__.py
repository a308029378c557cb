"""Formats: each turns one publisher's files into batches of native rows."""
