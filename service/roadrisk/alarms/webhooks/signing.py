"""Signatures by the Standard Webhooks specification, version 1 (HMAC-SHA256)."""

import base64
import binascii
import hmac
import os
import secrets

from roadrisk.errors import BadInput

_PREFIX = "whsec_"
_LEAST_BYTES = 24


def new_secret() -> str:
    return _PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def keys_from(variable: str) -> list[bytes]:
    """The keys in an environment variable: one secret, or two while a receiver changes over."""
    advice = "`roadrisk webhooks secret` makes one."
    texts = os.environ.get(variable, "").split()
    if not texts:
        raise BadInput(f"The environment variable {variable} holds no secret. {advice}")
    try:
        keys = [base64.b64decode(text.removeprefix(_PREFIX), validate=True) for text in texts]
    except (binascii.Error, ValueError):
        keys = [b""]
    if min(map(len, keys)) < _LEAST_BYTES:
        raise BadInput(
            f"{variable} must hold {_PREFIX} and then {_LEAST_BYTES} or more bytes in base64. "
            + advice
        )
    return keys


def signed_headers(keys: list[bytes], message_id: str, time: int, body: bytes) -> dict[str, str]:
    content = f"{message_id}.{time}.".encode() + body
    signatures = [base64.b64encode(hmac.digest(key, content, "sha256")).decode() for key in keys]
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(time),
        "webhook-signature": " ".join(f"v1,{signature}" for signature in signatures),
    }
