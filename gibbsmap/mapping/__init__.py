"""From slices to points, regions and sections."""
