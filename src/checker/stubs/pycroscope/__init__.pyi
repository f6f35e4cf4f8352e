"""Only `pycroscope.extensions` is bundled."""
