"""Materials, classifications and ports."""

from __future__ import annotations

from ._content import Json, fields
from ._graph import Graph, Link, Record

# For each kind: the class of the set, its attributes for the name and the parts, and the class of a part.
_MATERIAL_SETS = {
    "list": ("IfcMaterialList", "", "Materials", ""),
    "layers": ("IfcMaterialLayerSet", "LayerSetName", "MaterialLayers", "IfcMaterialLayer"),
    "profiles": ("IfcMaterialProfileSet", "Name", "MaterialProfiles", "IfcMaterialProfile"),
    "constituents": ("IfcMaterialConstituentSet", "Name", "MaterialConstituents", "IfcMaterialConstituent"),
}
_PART_FIELDS = ("name", "category", "material", "materialCategory")


def material_of(graph: Graph, record: Record) -> Json | None:
    """Of several materials, which the schema forbids, content decides."""
    found = [m for target in graph.targets(record, Link.MATERIAL) if (m := _material(target))]
    if not found:
        return None
    kind, name, category, parts = min(found, key=lambda m: (-len(m[3]), m))
    return fields(
        kind=kind,
        name=name,
        category=category,
        parts=[fields(**dict(zip(_PART_FIELDS, part, strict=True))) for part in parts],
    )


def _material(record: Record) -> tuple[str, str, str, list[tuple[str, ...]]] | None:
    record = record.follow("ForLayerSet") or record.follow("ForProfileSet") or record
    if record.is_a("IfcMaterial"):
        return "", record.text("Name"), record.text("Category"), []
    for kind, (set_class, name, listed, part_class) in _MATERIAL_SETS.items():
        if record.is_a(set_class):
            parts = [_part(part) for part in record.each(listed)]
            return kind, record.text(name), "", sorted(parts) if kind == "constituents" else parts
        if record.is_a(part_class):
            return kind, "", "", [_part(record)]
    return None


def _part(record: Record) -> tuple[str, ...]:
    if record.is_a("IfcMaterial"):
        return "", "", record.text("Name"), record.text("Category")
    material = record.follow("Material")
    return record.text("Name"), record.text("Category"), material.text("Name"), material.text("Category")


def classifications_of(graph: Graph, record: Record) -> list[Json]:
    found: set[tuple[str, str, tuple[str, ...], bool]] = set()
    for target in graph.targets(record, Link.CLASSIFICATION):
        if target.is_a("IfcClassification"):
            found.add((target.text("Name"), "", (), False))
        elif target.is_a("IfcClassificationReference"):
            found.add((*_reference(target), True))
        else:
            found.update(("", facet.text("NotationValue"), (), True) for facet in target.each("NotationFacets"))
    return [
        fields(system=system, code=code, parents=list(parents), systemOnly=not is_reference)
        for system, code, parents, is_reference in sorted(found)
    ]


def _reference(record: Record) -> tuple[str, str, tuple[str, ...]]:
    code_at = 1  # ItemReference in IFC2X3, Identification later
    chain = [record]
    while (source := chain[-1].follow("ReferencedSource")).is_a("IfcClassificationReference") and source not in chain:
        chain.append(source)
    system = source.text("Name") if source.is_a("IfcClassification") else ""
    return system, record.text(code_at), tuple(code for above in chain[1:] if (code := above.text(code_at)))


def ports_of(graph: Graph, record: Record) -> list[Json]:
    ports = []
    for port in _ports(graph, record, Link.PORT):
        peers = [(owner_of(graph, p).text("Name"), *_flow_and_medium(p)) for p in _ports(graph, port, Link.PEER)]
        ports.append((port.text("Name"), *_flow_and_medium(port), port.text("SystemType"), sorted(peers)))
    return [
        fields(
            name=name,
            flow=flow,
            medium=medium,
            system=system,
            peers=[fields(flow=p[1], medium=p[2], element=p[0]) for p in peers],
        )
        for name, flow, medium, system, peers in sorted(ports)
    ]


def owner_of(graph: Graph, port: Record) -> Record:
    return graph.parent(port, Link.HOST, Link.OWNER)


def _ports(graph: Graph, record: Record, link: Link) -> list[Record]:
    return [target for target in graph.targets(record, link) if target.is_a("IfcPort")]


def _flow_and_medium(port: Record) -> tuple[str, str]:
    return port.text("FlowDirection"), port.text("PredefinedType")
