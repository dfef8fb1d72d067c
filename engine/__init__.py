"""Road-rail user equilibrium by gradient projection: arrays in, arrays out."""
