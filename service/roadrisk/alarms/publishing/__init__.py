"""Open alarms in the formats that maps and other centres take."""
