"""The data structures and inner loops that the paper's algorithms rest on. None of them changes what is found."""
