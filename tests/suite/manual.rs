//! The manual's programs are compiled, which is what keeps a release's promise to them.

use kiln_testing::*;

#[test]
fn every_rust_block_is_a_doc_test() {
    let read = |path: &str| std::fs::read_to_string(project().join(path)).unwrap();
    let docs = std::fs::read_dir(project().join("docs")).unwrap();
    let docs = docs.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let pages = docs.filter(|path| path.ends_with(".md")).chain(["README.md".to_owned(), "CHANGELOG.md".to_owned()]);
    let (library, mut blocks) = (read("src/lib.rs"), 0);
    for page in pages {
        for fence in read(&page).lines().filter(|line| line.starts_with("```rust")) {
            assert!(["```rust", "```rust,no_run"].contains(&fence), "{page} has a block that is not compiled");
            assert!(library.contains(&format!(r#": "{page}","#)), "{page} is not among the pages in src/lib.rs");
            blocks += 1;
        }
    }
    assert!(blocks > 15);
}
