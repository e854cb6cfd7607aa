//! Each `console` block of the README and the manual is run, and must print what it shows.

use std::fs;
use std::path::Path;

use crate::support::{Folder, alone};

#[test]
fn the_examples_in_the_docs_are_true() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in
        pages.filter(|path| path.extension().is_some_and(|suffix| suffix == "md")).chain([root.join("README.md")])
    {
        let (text, folder) = (fs::read_to_string(&page).unwrap(), Folder::with(&[]));
        std::os::unix::fs::symlink(root.join("examples"), folder.path("examples")).unwrap();
        for block in text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap()) {
            for example in block.split("\n$ ").skip(1) {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                let _alone = command.contains("polychron build").then(alone);
                let printed = folder.run(&format!("{{ {command}; }} 2>&1")).stdout;
                assert_eq!(printed.trim_end(), shown.trim_end(), "{}: {command}", page.display());
                commands += 1;
            }
        }
    }
    assert!(commands >= 5, "only {commands} commands were found");
}
