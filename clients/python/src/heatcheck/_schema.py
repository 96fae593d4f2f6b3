"""IfcOpenShell's schemas and instances, in the shape that the reader needs."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import ifcopenshell

from ._errors import Refusal

MAX_DEPTH = 64

# A measure's unit type follows its name, but for these.
_UNIT_TYPES = {
    "IfcThermalConductivityMeasure": "THERMALCONDUCTANCEUNIT",
    "IfcSectionalAreaIntegralMeasure": "SECTIONAREAINTEGRALUNIT",
}
# Elements that have a type class of their name, and no rule that demands it.
_WITHOUT_TYPE_RULE = (
    *("IfcElement", "IfcBuildingElement", "IfcBuiltElement", "IfcCivilElement", "IfcFurnishingElement"),
    *("IfcElementComponent", "IfcReinforcingElement", "IfcTransportationDevice", "IfcDistributionElement"),
    *("IfcDistributionControlElement", "IfcDistributionFlowElement", "IfcEnergyConversionDevice"),
    *("IfcFlowController", "IfcFlowFitting", "IfcFlowMovingDevice", "IfcFlowSegment", "IfcFlowStorageDevice"),
    *("IfcFlowTerminal", "IfcFlowTreatmentDevice", "IfcSpatialElement", "IfcSpatialStructureElement"),
)
_USER_TYPE_ATTRIBUTES = ("ObjectType", "ElementType", "ProcessType", "ResourceType")


@dataclass(frozen=True)
class DataType:
    """A defined type, an enumeration or a select."""

    name: str
    base: str = ""  # real, string and so on; empty unless a value is one simple thing
    unit_type: str = ""
    members: tuple[str, ...] = ()


@dataclass(frozen=True)
class Attribute:
    name: str
    type: DataType | None  # None for a reference, a list or a bare EXPRESS type


@dataclass(eq=False)
class Class:
    name: str
    lineage: tuple[str, ...] = ()  # itself first
    attributes: tuple[Attribute, ...] = ()
    places: dict[str, int] = field(default_factory=dict)

    @property
    def predefined_type(self) -> DataType | None:
        return self.attributes[self.places["PredefinedType"]].type if "PredefinedType" in self.places else None

    @property
    def user_type_attribute(self) -> str:
        """Where the name for the predefined type USERDEFINED goes."""
        return next((name for name in _USER_TYPE_ATTRIBUTES if name in self.places), "")


class Schema:
    def __init__(self, identifier: str) -> None:
        #: The name that events carry.
        self.name = nearest_schema(identifier)
        self._schema: Any = ifcopenshell.schema_by_name(identifier)
        self._classes: dict[str, Class] = {}
        self._types: dict[str, DataType] = {}
        self._entities = {d.name().upper() for d in self._schema.entities()}
        self._unit_types = self.data_type("IfcUnitEnum").members + self.data_type("IfcDerivedUnitEnum").members

    def has(self, class_name: str) -> bool:
        return class_name.upper() in self._entities

    def entity(self, name: str) -> Class:
        if name not in self._classes:
            declaration = self._schema.declaration_by_name(name)
            parent = declaration.supertype()
            attributes = tuple(self._attribute(a) for a in declaration.all_attributes())
            self._classes[name] = Class(
                declaration.name(),
                (declaration.name(), *(self.entity(parent.name()).lineage if parent else ())),
                attributes,
                {a.name: i for i, a in enumerate(attributes)},
            )
        return self._classes[name]

    def data_type(self, name: str) -> DataType:
        if name not in self._types:
            self._types[name] = self._data_type(self._schema.declaration_by_name(name))
        return self._types[name]

    def required_type(self, cls: Class) -> str:
        """The class that the WHERE rule CorrectTypeAssigned demands of an occurrence's type, if any."""
        if self.name == "IFC2X3" or "IfcProduct" not in cls.lineage:
            return ""
        exempt = _WITHOUT_TYPE_RULE + (("IfcDoor", "IfcWindow") if self.name == "IFC4" else ())
        ruled = (name for name in cls.lineage if name not in exempt and self.has(name + "Type"))
        return next((name + "Type" for name in ruled), "")

    def _attribute(self, attribute: Any) -> Attribute:
        named = attribute.type_of_attribute().as_named_type()
        if named is None or named.declared_type().as_entity():
            return Attribute(attribute.name(), None)
        return Attribute(attribute.name(), self.data_type(named.declared_type().name()))

    def _data_type(self, declaration: Any) -> DataType:
        name = declaration.name()
        if enumeration := declaration.as_enumeration_type():
            return DataType(name, members=tuple(enumeration.enumeration_items()))
        if not (defined := declaration.as_type_declaration()):
            return DataType(name)
        unit_type = _UNIT_TYPES.get(name, name[3:].removesuffix("Measure").upper() + "UNIT")
        if not name.endswith("Measure") or unit_type not in self._unit_types:
            unit_type = ""
        underlying = defined.declared_type()
        if named := underlying.as_named_type():
            parent = self.data_type(named.declared_type().name())
            return DataType(name, parent.base, unit_type or parent.unit_type)
        simple = underlying.as_simple_type()
        return DataType(name, simple.declared_type() if simple else "", unit_type)


@cache
def schema_of(identifier: str) -> Schema:
    return Schema(identifier)


def nearest_schema(identifier: str) -> str:
    match = re.match(r"IFC[0-9X]*", re.sub("[ _]", "", identifier.upper()).replace(".", "X"))
    release = match[0] if match else ""
    if release in ("IFC4", "IFC2X4", "IFC4X0", "IFC4X1", "IFC4X2"):
        return "IFC4"
    if release in ("IFC2X3", "IFC4X3"):
        return "IFC2X3" if release == "IFC2X3" else "IFC4X3_ADD2"
    raise Refusal(
        f"the schema is {identifier[:60]!r}; heatcheck reads IFC2X3, IFC4 and IFC4X3, "
        "so export the model as one of those"
    )
