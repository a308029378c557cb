"""Passwords, hashed with Argon2id."""

import secrets
import threading
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from roadrisk.errors import BadInput

MIN_LENGTH, MAX_LENGTH = 8, 256

_hasher = PasswordHasher()
# A check takes 64 MB, so a crowd of logins must not all run at once.
_checking = threading.BoundedSemaphore(2)


def hash_password(password: str) -> str:
    if not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise BadInput(f"A password needs {MIN_LENGTH} to {MAX_LENGTH} characters.")
    return _hasher.hash(_normal(password))


def password_matches(hashed: str | None, password: str) -> bool:
    """With no hash this takes just as long, so that the time does not tell who is a user."""
    with _checking:
        try:
            return _hasher.verify(hashed or _nobodys_hash(), _normal(password))
        except VerificationError:
            return False


@cache
def _nobodys_hash() -> str:
    return _hasher.hash(secrets.token_bytes())


def _normal(password: str) -> bytes:
    # A terminal and a browser may spell one accented letter in different ways.
    return unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")
