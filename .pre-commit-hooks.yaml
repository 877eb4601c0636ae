- id: certkit-check
  name: certkit check
  description: Re-check stored certificates, and fail if a required claim is missing.
  entry: scripts/certkit-check
  language: script
  args: [proofs]
  # A deleted certificate is not among the changed files, so the hook checks the whole folder.
  pass_filenames: false
  always_run: true
- id: certkit-check-sources
  name: certkit check --sources
  description: Re-check stored certificates, and fail if one is not about its circuit file.
  entry: certkit check
  language: python
  additional_dependencies: [".[qasm3]"]
  args: [proofs, --sources, circuits]
  pass_filenames: false
  always_run: true
