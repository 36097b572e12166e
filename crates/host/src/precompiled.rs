//! Machine code that is appended to the program's own file, so that a start needs neither a compiler nor a cache.
//!
//! After the program come the components' code, each at a page boundary, then an index in JSON, the index's length and
//! a mark. Like the cache, the code is mapped and not read.

#![allow(unsafe_code, reason = "Wasmtime cannot check machine code, and memory is mapped through C functions")]

use std::{
    collections::BTreeMap,
    env,
    fs::File,
    io::{self, Seek, Write},
    ops::Range,
    os::{fd::AsRawFd, unix::fs::FileExt},
    path::Path,
    ptr::{self, NonNull},
};

use anyhow::{Context, Result, ensure};
use wasmtime::{CustomCodeMemory, Engine, component::Component};

use crate::Binary;

const MARK: &[u8; 16] = b"carrel-code-v1\0\0";
/// The index's length, in eight bytes, and the mark.
const FOOTER_BYTES: u64 = 24;
/// This is a multiple of the page size on every machine that Linux runs Wasmtime on.
const ALIGNMENT: u64 = 64 << 10;

/// Where in the file each component's code is, by the digest of its WebAssembly.
type Index = BTreeMap<String, Range<u64>>;

/// The machine code in a program's file.
pub struct Precompiled {
    file: File,
    index: Index,
}

impl Precompiled {
    /// The code that this program carries, if it has any.
    pub fn of_this_program() -> Result<Option<Self>> {
        Self::of(File::open(env::current_exe()?)?)
    }

    fn of(file: File) -> Result<Option<Self>> {
        let Some(footer_start) = file.metadata()?.len().checked_sub(FOOTER_BYTES) else { return Ok(None) };
        let mut length = [0; 8];
        let mut mark = [0; 16];
        file.read_exact_at(&mut length, footer_start)?;
        file.read_exact_at(&mut mark, footer_start + 8)?;
        if mark != *MARK {
            return Ok(None);
        }
        let length = u64::from_le_bytes(length);
        let index_start = footer_start.checked_sub(length).context("its index is damaged")?;
        let mut json = vec![0; length.try_into()?];
        file.read_exact_at(&mut json, index_start)?;
        let index: Index = serde_json::from_slice(&json).context("its index is damaged")?;
        ensure!(index.values().all(|code| code.start < code.end && code.end <= index_start), "its index is damaged");
        Ok(Some(Self { file, index }))
    }

    /// The component, or `None` if this program has no code for it. The engine must have been given [`MappedCode`].
    ///
    /// It fails if the code needs instructions that this processor lacks.
    pub fn load(&self, engine: &Engine, binary: &Binary) -> Result<Option<Component>> {
        let Some(place) = self.index.get(&key(binary)?) else { return Ok(None) };
        let code = self.map(place)?;
        // SAFETY: the code is part of the running program, which Linux lets nobody write to. It is never unmapped.
        Ok(Some(unsafe { Component::deserialize_raw(engine, code) }?))
    }

    fn map(&self, place: &Range<u64>) -> Result<NonNull<[u8]>> {
        let length = usize::try_from(place.end - place.start)?;
        let offset = libc::off_t::try_from(place.start)?;
        let file = self.file.as_raw_fd();
        // SAFETY: the system chooses an address that nothing else uses.
        let start = unsafe { libc::mmap(ptr::null_mut(), length, libc::PROT_READ, libc::MAP_PRIVATE, file, offset) };
        ensure!(start != libc::MAP_FAILED, io::Error::last_os_error());
        let start = NonNull::new(start.cast()).context("the code was mapped at address 0")?;
        Ok(NonNull::slice_from_raw_parts(start, length))
    }
}

/// Lets Wasmtime run code in memory that it has not mapped itself.
pub struct MappedCode;

impl MappedCode {
    fn protect(start: *const u8, length: usize, access: libc::c_int) -> wasmtime::Result<()> {
        // SAFETY: Wasmtime names the pages of one component's code, in which nothing is running.
        if unsafe { libc::mprotect(start.cast_mut().cast(), length, access) } != 0 {
            return Err(io::Error::last_os_error().into());
        }
        Ok(())
    }
}

impl CustomCodeMemory for MappedCode {
    fn required_alignment(&self) -> usize {
        // SAFETY: it only reads a setting of the system.
        let page_size = unsafe { libc::sysconf(libc::_SC_PAGESIZE) };
        page_size as usize
    }

    fn publish_executable(&self, start: *const u8, length: usize) -> wasmtime::Result<()> {
        Self::protect(start, length, libc::PROT_READ | libc::PROT_EXEC)
    }

    fn unpublish_executable(&self, start: *const u8, length: usize) -> wasmtime::Result<()> {
        Self::protect(start, length, libc::PROT_READ)
    }
}

/// Writes a copy of this program that carries the code which `engine` makes of the components.
pub fn write_program(engine: &Engine, binaries: &[Binary], destination: &Path) -> Result<()> {
    ensure!(Precompiled::of_this_program()?.is_none(), "this program has its machine code already");
    let mut program = File::open(env::current_exe()?)?;
    let folder = destination.parent().context("the destination is not a file")?;
    let mut copy = tempfile::NamedTempFile::new_in(folder)?;
    io::copy(&mut program, &mut copy)?;

    let mut index = Index::new();
    for binary in binaries {
        let code = engine.precompile_component(&binary.contents()?.bytes)?;
        index.insert(key(binary)?, append_code(copy.as_file_mut(), &code)?);
    }
    append_index(copy.as_file_mut(), &index)?;
    copy.as_file().set_permissions(program.metadata()?.permissions())?;
    copy.persist(destination)?;
    Ok(())
}

fn append_code(file: &mut File, code: &[u8]) -> io::Result<Range<u64>> {
    let start = file.stream_position()?.next_multiple_of(ALIGNMENT);
    file.seek(io::SeekFrom::Start(start))?;
    file.write_all(code)?;
    Ok(start..start + code.len() as u64)
}

fn append_index(file: &mut File, index: &Index) -> io::Result<()> {
    let json = serde_json::to_vec(index)?;
    file.write_all(&json)?;
    file.write_all(&(json.len() as u64).to_le_bytes())?;
    file.write_all(MARK)
}

fn key(binary: &Binary) -> Result<String> {
    Ok(format!("{:032x}", binary.contents()?.digest))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn program_with(index: impl FnOnce(Range<u64>) -> Range<u64>) -> File {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(b"a program").unwrap();
        let place = append_code(&mut file, b"machine code").unwrap();
        append_index(&mut file, &Index::from([("digest".into(), index(place))])).unwrap();
        file
    }

    #[test]
    fn appended_code_is_mapped_from_its_place() {
        let precompiled = Precompiled::of(program_with(|place| place)).unwrap().unwrap();
        let code = precompiled.map(&precompiled.index["digest"]).unwrap();
        // SAFETY: nothing changes or unmaps it.
        assert_eq!(unsafe { code.as_ref() }, b"machine code");
    }

    #[test]
    fn an_ordinary_program_has_none() {
        for length in [0, 23, 24, 5000] {
            let file = tempfile::tempfile().unwrap();
            file.set_len(length).unwrap();
            assert!(Precompiled::of(file).unwrap().is_none());
        }
    }

    #[test]
    fn an_index_that_points_past_the_code_is_refused() {
        let error = Precompiled::of(program_with(|place| place.start..place.end + 1)).err().unwrap();
        assert_eq!(error.to_string(), "its index is damaged");
    }
}
