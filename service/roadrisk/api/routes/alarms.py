"""Routes of the alarms area."""

from fastapi import APIRouter

router = APIRouter(tags=["alarms"])
