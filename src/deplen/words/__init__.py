"""Work on the words of sentences: showing one, and writing a treebank in another order."""
