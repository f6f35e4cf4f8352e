"""Only `pyanalyze.extensions` is bundled."""
