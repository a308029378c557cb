"""A site's traffic values as they are written, with errors and codes for "missing" taken out."""

from roadrisk.feeds import xml
from roadrisk.feeds.datex2.layouts import Quantity, Value
from roadrisk.feeds.values import number

# The element that holds each quantity, its number's element, and England's code for "missing".
_QUANTITIES = {
    "vehicleFlow": (Quantity.FLOW, "vehicleFlowRate", 15300),
    "averageVehicleSpeed": (Quantity.SPEED, "speed", 255),
    "occupancy": (Quantity.OCCUPANCY, "percentage", 255),
    "averageTimeHeadway": (Quantity.HEADWAY, "duration", 25.5),
}
_FAULTS = ("measurementEquipmentFault", "physicalQuantityFault")
_ENTRIES = ("measuredValue", "physicalQuantity")
_TAGS = [f"{{*}}{name}" for name in (*_ENTRIES, *_FAULTS, *_QUANTITIES)]


def traffic_values(site: xml.Element) -> list[Value]:
    values, position, faulty = [], -1, False
    # One walk over the site: an index, then any fault, then the values that they concern.
    for element in site.iter(*_TAGS):
        name = xml.local_name(element)
        if name in _ENTRIES:
            if (index := element.get("index")) is not None:
                position, faulty = int(index) if index.isdecimal() else -1, False
        elif name in _FAULTS:
            faulty = True
        elif faulty:
            values.append(Value(position, _QUANTITIES[name][0], None))
        else:
            values.append(_value(element, name, position))
    return values


def _value(holder: xml.Element, holder_name: str, position: int) -> Value:
    quantity, number_name, missing = _QUANTITIES[holder_name]
    # Some publishers keep version 1's habit of putting the number in the holder itself.
    written = holder.text
    for child in holder:
        name = xml.local_name(child)
        if name == number_name:
            written = child.text
        elif name == "dataError" and (child.text or "").strip() in ("true", "1"):
            return Value(position, quantity, None)
    amount = number(written)
    if amount is None or amount < 0 or amount == missing:
        return Value(position, quantity, None)
    heavy_pct = None
    if quantity is Quantity.FLOW and (before := holder.getprevious()) is not None:
        is_share = xml.local_name(before) == "percentageLongVehicles"
        if is_share and xml.text(before, "dataError") not in ("true", "1"):
            heavy_pct = number(xml.text(before, "percentage"))
    inputs, deviation = holder.get("numberOfInputValuesUsed"), holder.get("standardDeviation")
    return Value(position, quantity, amount, number(inputs), number(deviation), heavy_pct)
