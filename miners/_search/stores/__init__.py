"""MinIntChangeG, with a hash table or a trie as its store of generators."""
