"""The ordered and the disordered zones of a result's regions, and a fluid's liquid and vapour ones."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..mapping.zones import Zones, divide
from ..records import Array, DiagramRecord, Region

if TYPE_CHECKING:
    from .system import System


def _zones(system: System, region: Region, outline: Array, conditions: Any, rough: bool = False) -> Zones | None:
    """`conditions` turns rows of the outline's coordinates into fractions, T and P."""
    p = system.compiled.index(region.phases[0])
    if len(region.phases) > 1 or not system.phases[p].has_variables:
        return None
    parts = system.compiled.parts
    own = parts.of(p)
    fluid = parts.phases[own].state == "fluid"
    if not fluid and not len(parts.energies[own].symmetry(parts.numbers[own]).alike):
        return None
    return divide(outline, lambda at: system.compiled.branches(p, *conditions(at))[1].labels[:, 0], not fluid, rough)


def diagram_zones(system: System, diagram: DiagramRecord, rough: bool) -> list[Zones | None]:
    def scaled(points: Array, scale: Any) -> Array:
        return np.column_stack([points[:, 0], scale(points[:, 1])]) if diagram.logarithmic else points

    def conditions(points: Array) -> tuple[Array, ...]:
        x, level = scaled(points, np.exp).T
        x, both = x.clip(1e-12, 1 - 1e-12), (np.maximum(level, 1e-4 * level.max()), np.full(len(x), diagram.fixed))
        both = (level, both[1]) if diagram.logarithmic else both
        return np.column_stack([1 - x, x]), *(both if diagram.axis == "T" else both[::-1])

    found = (_zones(system, region, scaled(region.outline, np.log), conditions, rough) for region in diagram.regions)
    return [zones and zones.mapped(lambda points: scaled(points, np.exp)) for zones in found]


def section_zones(system: System, section: Any) -> list[Zones | None]:
    def fractions(points: Array) -> Array:
        x = np.column_stack([1 - points.sum(axis=1), points]).clip(1e-12, 1)
        return x / x.sum(axis=1, keepdims=True)

    def conditions(points: Array) -> tuple[Array, ...]:
        return fractions(points), np.full(len(points), section.T), np.full(len(points), section.P)

    found = (_zones(system, region, region.outline[:, 1:], conditions) for region in section.regions)
    return [zones and zones.mapped(fractions) for zones in found]
