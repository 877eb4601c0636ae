"""Documents, stored proofs, bundles and files."""
