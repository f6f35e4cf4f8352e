//! Real installs by real build backends. Every checker must import just what Python imports.

use crate::Folder;

const SETUPTOOLS: (&str, &str) = ("setuptools", "setuptools.build_meta");
const HATCH: (&str, &str) = ("hatchling", "hatchling.build");
const PDM: (&str, &str) = ("pdm-backend", "pdm.backend");
const CHECKERS: &str = "builtin,ty,mypy,pyright,basedpyright,pyrefly,zuban";

/// A checkout, with the packages in `folders` and a module beside them that is not installed.
struct Checkout {
    name: &'static str,
    /// The requirement and the module of its build backend.
    backend: (&'static str, &'static str),
    settings: &'static str,
    folders: &'static [&'static str],
}

const CHECKOUTS: &[Checkout] = &[
    Checkout { name: "st_src", backend: SETUPTOOLS, settings: "", folders: &["src/st_src"] },
    Checkout {
        name: "st_mapped",
        backend: SETUPTOOLS,
        settings: r#"[tool.setuptools]
            packages = ["st_flat", "renamed", "renamed.extra", "corp.deep.tools"]
            py-modules = ["single"]
            package-dir = { renamed = "lib", "renamed.extra" = "elsewhere", "corp.deep.tools" = "it's é" }"#,
        folders: &["st_flat", "lib", "elsewhere", "it's é"],
    },
    Checkout {
        name: "st_space",
        backend: SETUPTOOLS,
        settings: "[tool.setuptools.packages.find]\ninclude = ['space*']",
        folders: &["space/one"],
    },
    Checkout {
        name: "st_strict",
        backend: SETUPTOOLS,
        settings: "[tool.setuptools]\npackages = ['st_strict']",
        folders: &["st_strict"],
    },
    Checkout { name: "hatch_src", backend: HATCH, settings: "", folders: &["src/hatch_src"] },
    Checkout {
        name: "hatch_exact",
        backend: HATCH,
        settings: "[tool.hatch.build]\ndev-mode-exact = true",
        folders: &["hatch_exact"],
    },
    Checkout { name: "pdm_src", backend: PDM, settings: "", folders: &["src/pdm_src"] },
    Checkout {
        name: "pdm_hook",
        backend: PDM,
        settings: "[tool.pdm.build]\neditable-backend = 'editables'",
        folders: &["pdm_hook"],
    },
    Checkout { name: "flit_flat", backend: ("flit_core", "flit_core.buildapi"), settings: "", folders: &["flit_flat"] },
    Checkout { name: "uv_src", backend: ("uv_build", "uv_build"), settings: "", folders: &["src/uv_src"] },
    Checkout { name: "layered", backend: ("uv_build", "uv_build"), settings: "", folders: &["src/layered"] },
];

const INSTALLED: &str = "st_src.sub st_flat.sub renamed renamed.sub renamed.extra.sub corp.deep.tools.sub single \
    space.one.sub st_strict.sub hatch_src.sub hatch_exact.sub pdm_src.sub pdm_hook.sub flit_flat.sub uv_src.sub";
const HIDDEN: &str =
    "lib elsewhere beside_st_mapped beside_st_space beside_st_strict beside_hatch_exact beside_pdm_hook";

fn write_checkout(folder: &Folder, Checkout { name, backend: (requirement, module), settings, folders }: &Checkout) {
    let build = format!("[build-system]\nrequires = ['{requirement}']\nbuild-backend = '{module}'");
    let project = format!("[project]\nname = '{name}'\nversion = '1'\ndescription = 'x'");
    folder.write(&format!("work/{name}/pyproject.toml"), &format!("{build}\n{project}\n{settings}\n"));
    let value = "value: bytes = bytes()\n";
    folder.write(&format!("work/{name}/beside_{name}.py"), value);
    for package in *folders {
        folder.write(&format!("work/{name}/{package}/__init__.py"), "from .sub import value as value\n");
        folder.write(&format!("work/{name}/{package}/sub.py"), value);
        folder.write(&format!("work/{name}/{package}/py.typed"), "");
    }
}

/// Holds Python itself, and then every checker, to the two lists. `inside` starts a command in the environment.
fn assert_imports(folder: &Folder, inside: &str, found: &str, missing: &str) {
    let mut code = String::new();
    for module in found.split(' ') {
        code += &format!("import {module}\nreveal_type({module}.value)  # revealed: bytes\n");
    }
    code.extend(missing.split(' ').map(|module| format!("import {module}  # error: [unresolved-import]\n")));
    folder.write("a.md", &format!("```py\n{code}```\n"));

    let script = format!(
        "set -e\npython -c 'import {}'\nfor module in {missing}; do\n  if python -c \"import $module\" 2>/dev/null; then exit 9; fi\ndone\n\
         mdtest a.md --python \"$VIRTUAL_ENV\" --checker {CHECKERS}\n",
        found.replace(' ', ", ")
    );
    folder.write("check.sh", &script);
    folder.shell(&format!(". env/bin/activate && {inside} sh check.sh")).exits(0).says("7 passed");
}

#[test]
#[ignore = "needs the network, and uv and the external checkers on PATH; see .ci/editor.sh"]
fn every_checker_imports_what_python_imports() {
    let folder = Folder::with(&[("work/st_mapped/single.py", "value: bytes = bytes()\n")]);
    CHECKOUTS.iter().for_each(|checkout| write_checkout(&folder, checkout));
    let ordinary = CHECKOUTS.iter().filter(|checkout| !["st_strict", "layered"].contains(&checkout.name));
    let arguments: String = ordinary.map(|checkout| format!(" -e work/{}", checkout.name)).collect();
    let install = "uv pip install --quiet --python env";
    folder.shell(&format!("uv venv --quiet --python python3 env && {install} editables {arguments}")).exits(0);
    folder.shell(&format!("{install} -e work/st_strict -C editable_mode=strict")).exits(0);

    assert_imports(&folder, "", INSTALLED, &format!("{HIDDEN} layered"));
    assert_imports(&folder, "uv run --no-project --with ./work/layered", &format!("{INSTALLED} layered.sub"), HIDDEN);
}
