"""Routes of the safety area."""

from fastapi import APIRouter

router = APIRouter(tags=["safety"])
