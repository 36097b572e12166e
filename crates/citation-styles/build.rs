//! Takes three styles and one locale out of Hayagriva's archive. All of it has 3.5 MB, and is slow to read.

use std::{env, error::Error, fs::File, path::PathBuf};

use hayagriva::archive::{ArchivedStyle, locales};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    let styles = [
        ("apa", ArchivedStyle::AmericanPsychologicalAssociation),
        ("chicago", ArchivedStyle::ChicagoAuthorDate),
        ("mla", ArchivedStyle::ModernLanguageAssociation),
    ];
    for (name, archived) in styles {
        ciborium::into_writer(&archived.get(), File::create(folder.join(name))?)?;
    }
    let english = locales().into_iter().find(|locale| locale.lang.as_ref().is_some_and(|code| code.0 == "en-US"));
    ciborium::into_writer(&english.ok_or("the archive has no English")?, File::create(folder.join("english"))?)?;
    Ok(())
}
