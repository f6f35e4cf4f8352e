# Each hook builds the program from this repository. With `language: system`, it uses the one on PATH instead.
- id: mdtest
  name: mdtest
  description: Run the tests that `[run]` in mdtest.toml names.
  entry: mdtest --quiet
  language: rust
  # A change to the library can break any document, so the whole suite runs.
  pass_filenames: false
  files: '(?i)\.(md|markdown|mdx|qmd|py|pyi|yml|yaml|toml|ini|cfg|snap|baseline)$'
- id: mdtest-lint
  name: mdtest lint
  description: Check those documents without running them.
  entry: mdtest lint
  language: rust
  pass_filenames: false
  files: '(?i)\.(md|markdown|mdx|qmd|py|pyi|yml|yaml|toml|snap)$'
