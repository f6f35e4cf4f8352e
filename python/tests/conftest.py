"""These tests need the wheel installed; `.ci/install.sh` builds it and runs them."""

pytest_plugins = ["pytester"]
