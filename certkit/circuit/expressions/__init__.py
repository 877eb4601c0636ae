"""Classical values, the operators on them, and a template's parameters."""
