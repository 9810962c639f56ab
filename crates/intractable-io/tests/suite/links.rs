//! Writing to a path that is a link.

use std::fs;
use std::os::unix::fs::symlink;

use intractable_io::replace_file;

use crate::reading::Outcome;

#[test]
fn a_link_stays_and_its_target_is_written_even_if_that_is_new() -> Outcome {
    let folder = tempfile::tempdir()?;
    let [link, target] = ["link", "target"].map(|name| folder.path().join(name));
    symlink("target", &link)?;
    for content in ["first", "second"] {
        replace_file(&link, |out| out.write_all(content.as_bytes()))?;
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target)?, content);
    }
    Ok(())
}

#[test]
fn a_link_that_leads_nowhere_is_an_error_and_stays() -> Outcome {
    let folder = tempfile::tempdir()?;
    for (name, target) in [("circle", "circle"), ("astray", "no/such/folder")] {
        let link = folder.path().join(name);
        symlink(target, &link)?;
        assert!(replace_file(&link, |out| out.write_all(b"x")).is_err() && link.is_symlink());
    }
    Ok(())
}
