"""Routes of the measures area."""

from fastapi import APIRouter

router = APIRouter(tags=["measures"])
