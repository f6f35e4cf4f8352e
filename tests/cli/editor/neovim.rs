//! A real editor: headless Neovim, set up by the Lua of the manual.

use std::fs;

use crate::{Folder, ROOT};

#[test]
#[ignore = "needs Neovim on PATH; see .ci/editor.sh"]
fn neovim_shows_a_failure_and_blesses_it() {
    let page = fs::read_to_string(format!("{ROOT}/docs/editor.md")).unwrap();
    let set_up = page.split("```lua\n").nth(1).unwrap().split("```").next().unwrap();
    let before = "# Names\n\n```py\nname = 'é😀'\n```\n";
    let folder = Folder::with(&[
        ("init.lua", set_up),
        ("session.lua", include_str!("session.lua")),
        ("mdtest.toml", ""),
        ("a.md", before),
    ]);
    let homes = "XDG_CACHE_HOME=$PWD XDG_CONFIG_HOME=$PWD XDG_DATA_HOME=$PWD XDG_STATE_HOME=$PWD";
    folder.shell(&format!("{homes} nvim --headless -n -i NONE -u init.lua a.md -c 'luafile session.lua'")).exits(0);
    let added = "print('é😀', reveal_type(name))  # revealed: Literal[\"é😀\"]\n";
    assert_eq!(folder.read("a.md"), before.replace("'\n```", &format!("'\n{added}```")));
}
