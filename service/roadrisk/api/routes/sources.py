"""Routes of the sources area."""

from fastapi import APIRouter

router = APIRouter(tags=["sources"])
