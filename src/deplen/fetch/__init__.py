"""Getting Universal Dependencies treebanks, for `deplen fetch`."""
