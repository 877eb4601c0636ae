"""Documents, stored proofs, bundles and files.

Start at `files.check_file`, `certificate.Certificate` or `bundle.check_bundle`.
"""
