use std::fs;
use std::io::Read;
use std::path::Path;

use tempfile::tempdir;

use super::*;
use crate::write::OutputFile;

fn save(path: &Path, content: &str) -> Result<()> {
    let mut file = OutputFile::create(path)?;
    file.write_all(content.as_bytes()).unwrap();
    file.commit()
}

fn entries(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn the_extension_chooses_the_compression() {
    let folder = tempdir().unwrap();
    for content in [String::new(), "a\tb\n".repeat(50_000)] {
        for name in ["a.tsv", "a.tsv.gz", "a.tsv.BZ2", "a.tsv.zst"] {
            let path = folder.path().join(name);
            assert_eq!(OutputFile::create(&path).unwrap().format(), Format::Tsv);
            save(&path, &content).unwrap();
            let file = fs::File::open(path).unwrap();
            let decoder: Box<dyn Read> = match name {
                "a.tsv" => Box::new(file),
                "a.tsv.gz" => Box::new(flate2::read::GzDecoder::new(file)),
                "a.tsv.BZ2" => Box::new(bzip2::read::BzDecoder::new(file)),
                _ => Box::new(zstd::Decoder::new(file).unwrap()),
            };
            assert!(io::read_to_string(decoder).unwrap() == content, "{name}");
        }
    }
    assert_eq!(entries(folder.path()), 4);
}

#[test]
fn an_unfinished_file_leaves_no_trace() {
    let folder = tempdir().unwrap();
    let existing = folder.path().join("old.nt");
    fs::write(&existing, "old").unwrap();
    for name in ["old.nt", "new.nt", "new.nt.gz", "new.nt.bz2", "new.nt.zst"] {
        let mut file = OutputFile::create(&folder.path().join(name)).unwrap();
        assert_eq!(entries(folder.path()), 1);
        file.write_all(b"partial").unwrap();
        drop(file);
        assert_eq!(entries(folder.path()), 1);
    }
    assert_eq!(fs::read_to_string(existing).unwrap(), "old");
}

#[test]
fn bad_targets_fail_early() {
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("folder.nt")).unwrap();
    for name in ["a.xlsx", "a.gz", "rules.dlog", "missing/a.nt", "folder.nt"] {
        let error = OutputFile::create(&folder.path().join(name)).err().unwrap();
        assert!(error.message().contains(name), "{error}");
    }
    assert_eq!(entries(folder.path()), 1);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::Command;

    use super::*;

    #[test]
    fn permissions_are_ordinary_or_kept() {
        let folder = tempdir().unwrap();
        let (path, ordinary) = (folder.path().join("a.nt"), folder.path().join("ordinary"));
        let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&ordinary, "").unwrap();
        save(&path, "").unwrap();
        assert_eq!(mode(&path), mode(&ordinary));
        fs::set_permissions(&path, fs::Permissions::from_mode(0o660)).unwrap();
        save(&path, "").unwrap();
        assert_eq!(mode(&path), 0o660);
    }

    #[test]
    fn links_are_followed_even_to_a_missing_file() {
        let folder = tempdir().unwrap();
        let path = |name| folder.path().join(name);
        fs::create_dir(path("inner")).unwrap();
        symlink("inner/hop", path("link.nt")).unwrap();
        symlink("real", path("inner/hop")).unwrap();
        for content in ["first", "second"] {
            save(&path("link.nt"), content).unwrap();
            assert_eq!(fs::read_to_string(path("inner/real")).unwrap(), content);
            assert!(path("link.nt").is_symlink() && path("inner/hop").is_symlink());
        }
        symlink("loop.nt", path("loop.nt")).unwrap();
        assert!(OutputFile::create(&path("loop.nt")).is_err());
    }

    #[test]
    fn a_fifo_is_written_through() {
        let folder = tempdir().unwrap();
        let path = folder.path().join("pipe.tsv");
        assert!(Command::new("mkfifo").arg(&path).status().unwrap().success());
        std::thread::scope(|scope| {
            let reader = scope.spawn(|| fs::read_to_string(&path).unwrap());
            save(&path, "a\n").unwrap();
            assert_eq!(reader.join().unwrap(), "a\n");
        });
        assert!(fs::metadata(&path).unwrap().file_type().is_fifo());
    }

    #[test]
    fn a_failure_to_finish_the_compression_is_reported() {
        let folder = tempdir().unwrap();
        let path = folder.path().join("inner");
        for name in ["a.nt.bz2", "a.nt.zst", "a.nt.gz"] {
            fs::create_dir(&path).unwrap();
            let file = OutputFile::create(&path.join(name)).unwrap();
            fs::remove_dir(&path).unwrap();
            assert_eq!(file.commit().unwrap_err().kind(), ErrorKind::Io(io::ErrorKind::NotFound));
        }
    }
}
