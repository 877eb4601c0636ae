"""From a circuit to its shortest pattern. Untrusted: the kernel checks each result."""
