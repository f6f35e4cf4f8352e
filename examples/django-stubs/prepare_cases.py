"""Give each case of django-stubs' suite the Django settings that its own keys ask for.

mdtest runs this once for each YAML file, with the list of cases as JSON on standard input.
"""

import configparser
import io
import json
import sys
from typing import Any

Case = dict[str, Any]

PLUGIN_SECTION = "mypy.plugins.django-stubs"


def settings_of(case: Case) -> str:
    settings: str = case.get("custom_settings", "")
    if "installed_apps" in case:
        settings += f"\nINSTALLED_APPS = {tuple(case['installed_apps'])!r}\n"
    if "SECRET_KEY" not in settings:
        settings = f'SECRET_KEY = "1"\n{settings}'
    if case.get("monkeypatch"):
        settings = f"import django_stubs_ext\ndjango_stubs_ext.monkeypatch()\n{settings}"
    return settings


def mypy_config_of(case: Case) -> str:
    written: str = case.get("mypy_config", "")
    config = configparser.ConfigParser(interpolation=None)
    config.read_string(written if "[mypy]" in written else f"[mypy]\n{written}")
    config["mypy"].setdefault("disallow_any_generics", "false")
    if PLUGIN_SECTION not in config:
        config[PLUGIN_SECTION] = {"django_settings_module": "mysettings"}
    text = io.StringIO()
    config.write(text)
    return text.getvalue()


def prepared(case: Case) -> Case:
    settings = {"path": "mysettings.py", "content": settings_of(case)}
    return {**case, "files": [*case.get("files", []), settings], "mypy_config": mypy_config_of(case)}


if __name__ == "__main__":
    json.dump([prepared(case) for case in json.load(sys.stdin)], sys.stdout)
