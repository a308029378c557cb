"""Alarms: from a probability over its threshold to an operator's answer, and on to other systems.

`budget` and `thresholds` say what counts as high. `watch` takes each live cycle through the
`rules`, and `rehearsal` takes history through them. Every change, an operator's `answering` and the
service's own `faults` too, goes through the `ledger`, whose numbered `events` feed the stream and
the `webhooks`.
"""
