"""The library for one tree at a time: checked wrappers around the kernels."""
