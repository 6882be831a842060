"""Orders of a tree's words: minimal, maximal, random and fixed. Kernels only, no I/O.

Kernels take one tree as CoNLL-U heads: `heads[v - 1]` is the head of word v, and 0 marks the
root. Their working arrays are indexed by word, with slot 0 standing for the root's head.
"""
