"""Random secrets, and the digests under which they are stored."""

import hashlib
import secrets


def new_token() -> str:
    # The prefix lets secret scanners recognise a leaked one.
    return "rrk_" + secrets.token_urlsafe(32)


def digest(token: str) -> str:
    """SHA-256: 256 random bits cannot be guessed, so a slow hash would add nothing."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
