"""numba kernels: hull, tangent, flash. Arrays in, arrays out."""
