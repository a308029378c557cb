"""Routes of the evaluation area."""

from fastapi import APIRouter

router = APIRouter(tags=["evaluation"])
