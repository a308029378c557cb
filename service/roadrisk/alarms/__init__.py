"""Alarms: from a probability over its threshold to an operator's answer, and on to other systems.

`states`, `timing`, `grouping` and `stepping` are the rules, and know no database or clock.
`watch` applies them to each live cycle, and `rehearsal` to history.
"""
