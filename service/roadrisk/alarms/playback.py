"""Moved to `roadrisk.alarms.rules.playback`."""

from roadrisk.alarms.rules.playback import Playback

__all__ = ["Playback"]
