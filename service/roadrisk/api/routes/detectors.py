"""Routes of the detectors area."""

from fastapi import APIRouter

router = APIRouter(tags=["detectors"])
