"""What compiled code rests on: Numba's settings and cache, vector instructions, strings, Arrow."""
