"""How many alarms operators get, against ISA-18.2."""
