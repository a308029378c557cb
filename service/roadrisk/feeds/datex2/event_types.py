"""What a situation record is to us: an incident of some type, a closure, or neither."""

from enum import StrEnum

from roadrisk.feeds import xml


class Event(StrEnum):
    """In a situation of several records, the first of these that it has is what it is."""

    CRASH = "crash"
    BREAKDOWN = "breakdown"
    HAZARD = "hazard"
    ROADWORKS = "roadworks"
    OTHER = "other"
    CLOSURE = "closure"


_BREAKDOWNS = {
    "abandonedVehicle",
    "brokenDownBus",
    "brokenDownHeavyLorry",
    "brokenDownVehicle",
    "damagedVehicle",
    "vehicleInDifficulty",
    "vehicleOnFire",
    "vehicleStuck",
    "vehicleStuckUnderBridge",
}
_ON_THEIR_WAY = {
    "abnormalLoad",
    "convoy",
    "emergencyVehicle",
    "highSpeedEmergencyVehicle",
    "longLoad",
    "militaryConvoy",
    "saltingOrGrittingVehicleInUse",
    "slowMovingMaintenanceVehicle",
    "slowVehicle",
    "snowplough",
    "trackLayingVehicle",
    "vehicleWithOverheightLoad",
    "vehicleWithOverwideLoad",
}
_BY_CAUSE = {
    "accident": Event.CRASH,
    "obstruction": Event.HAZARD,
    "animalPresence": Event.HAZARD,
    "environmentalObstruction": Event.HAZARD,
    "roadMaintenance": Event.ROADWORKS,
    "constructionWork": Event.ROADWORKS,
}
_BY_TYPE = {
    "GeneralObstruction": Event.HAZARD,
    "AnimalPresenceObstruction": Event.HAZARD,
    "EnvironmentalObstruction": Event.HAZARD,
    "InfrastructureDamageObstruction": Event.HAZARD,
    "NonWeatherRelatedRoadConditions": Event.HAZARD,
    "MaintenanceWorks": Event.ROADWORKS,
    "ConstructionWorks": Event.ROADWORKS,
    "Roadworks": Event.ROADWORKS,
    "AuthorityOperation": Event.OTHER,
    "DisturbanceActivity": Event.OTHER,
}
_CLOSING = {
    "carriagewayClosures",
    "closedPermanentlyForTheWinter",
    "contraflow",
    "intermittentShortTermClosures",
    "laneClosures",
    "overnightClosures",
    "roadClosed",
    "singleAlternateLineTraffic",
}


def event_of(record: xml.Element) -> Event | None:
    written, cause = xml.schema_type(record), xml.text(record, "causeType") or ""
    if written == "Accident":
        return Event.CRASH
    if written == "VehicleObstruction" or cause == "vehicleObstruction":
        vehicle = xml.text(record, "vehicleObstructionType")
        if vehicle in _ON_THEIR_WAY:
            return None
        return Event.BREAKDOWN if vehicle in _BREAKDOWNS else Event.HAZARD
    if _BY_TYPE.get(written) is Event.ROADWORKS:
        return Event.ROADWORKS
    if event := _BY_CAUSE.get(cause) or _BY_TYPE.get(written):
        return event
    closing = xml.text(record, "roadOrCarriagewayOrLaneManagementType") in _CLOSING
    return Event.CLOSURE if closing else None
