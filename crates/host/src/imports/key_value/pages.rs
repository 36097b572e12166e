//! Overwrites the unused space in the pages of one SQLite table with zeros.
//!
//! When SQLite rearranges a page, it can leave old copies of rows there, which `secure_delete` never reaches.
//! `VACUUM` would drop them, but copies every stored file. This reads only the pages in which values begin.
//! The layout is that of "B-tree Pages" in <https://sqlite.org/fileformat2.html>. No byte that is in use is changed,
//! so a crash midway does no harm.

use std::{collections::BTreeSet, fs::File, ops::Range, os::unix::fs::FileExt};

use anyhow::{Context, Result, bail, ensure};

const INTERIOR_PAGE: u8 = 5;
const LEAF_PAGE: u8 = 13;

/// The offsets of the fields in a page's header.
const FIRST_FREE_BLOCK: usize = 1;
const CELL_COUNT: usize = 3;
const CONTENT_START: usize = 5;
const LAST_CHILD: usize = 8;

/// A free block starts with the offset of the next, and with its own size.
const FREE_BLOCK_HEADER: usize = 4;

/// Clears the table whose root page has this number. Nothing else may use the file meanwhile.
pub fn clear_unused_space(file: &File, page_size: u32, root: u32) -> Result<()> {
    let mut page = Page(vec![0; page_size as usize]);
    let mut waiting = vec![root];
    let mut seen = BTreeSet::new();
    while let Some(number) = waiting.pop() {
        ensure!(number > 1 && seen.insert(number), "the page {number} cannot be at this place in the table");
        let offset = u64::from(number - 1) * u64::from(page_size);
        file.read_exact_at(&mut page.0, offset)?;
        waiting.extend(page.children()?);
        for range in page.unused_ranges()? {
            let unused = page.0.get_mut(range.clone()).context("free space lies outside its page")?;
            if unused.iter().any(|byte| *byte != 0) {
                unused.fill(0);
                file.write_all_at(unused, offset + range.start as u64)?;
            }
        }
    }
    Ok(file.sync_data()?)
}

struct Page(Vec<u8>);

impl Page {
    fn bytes_at<const COUNT: usize>(&self, offset: usize) -> Result<[u8; COUNT]> {
        self.0.get(offset..).and_then(<[u8]>::first_chunk).copied().context("an offset lies outside its page")
    }

    fn short_at(&self, offset: usize) -> Result<usize> {
        Ok(u16::from_be_bytes(self.bytes_at(offset)?).into())
    }

    /// Where the offsets of its cells are.
    fn cell_pointers(&self) -> Result<Range<usize>> {
        let header = match self.0[0] {
            INTERIOR_PAGE => 12,
            LEAF_PAGE => 8,
            other => bail!("a page of the table has the type {other}"),
        };
        Ok(header..header + 2 * self.short_at(CELL_COUNT)?)
    }

    /// Each cell of an interior page starts with the number of a child.
    fn children(&self) -> Result<Vec<u32>> {
        if self.0[0] != INTERIOR_PAGE {
            return Ok(Vec::new());
        }
        let cells = self.cell_pointers()?.step_by(2).map(|pointer| self.short_at(pointer));
        cells.chain([Ok(LAST_CHILD)]).map(|offset| Ok(u32::from_be_bytes(self.bytes_at(offset?)?))).collect()
    }

    /// The gap between the pointers and the cells, and the free blocks among the cells.
    fn unused_ranges(&self) -> Result<Vec<Range<usize>>> {
        let content_start = match self.short_at(CONTENT_START)? {
            0 => 1 << 16,
            offset => offset,
        };
        let gap = self.cell_pointers()?.end..content_start;
        let mut ranges = vec![gap];
        let mut block = self.short_at(FIRST_FREE_BLOCK)?;
        let mut previous_end = content_start;
        while block != 0 {
            let end = block + self.short_at(block + 2)?;
            ensure!(previous_end <= block && block + FREE_BLOCK_HEADER <= end, "a page's free blocks are out of order");
            ranges.push(block + FREE_BLOCK_HEADER..end);
            previous_end = end;
            block = self.short_at(block)?;
        }
        Ok(ranges)
    }
}
