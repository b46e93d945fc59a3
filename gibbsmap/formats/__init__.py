"""Write and read plain system and result records."""
