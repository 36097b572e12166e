//! The packed form of an object's terms, and the counting of many objects' terms in that form.

/// One character for the filter's place, and five of six bits each for the term's id.
const PACKED_BYTES: usize = 6;
const ZERO: u8 = b'0';
const BATCH: usize = 1024;
const PLACES: usize = 64;
/// Fewer terms than this are sorted sooner than a table with room for every id is cleared and read.
const FEW_TERMS: usize = 4096;
/// An entry of that table has a count in these bits, and its filter's place above them.
const COUNT_BITS: u32 = 26;
const COUNT: u32 = (1 << COUNT_BITS) - 1;

/// The six characters for a term. `place` is its filter's, below 64, and the id must be below 2^30.
pub fn pack(place: usize, id: i64) -> impl Iterator<Item = char> {
    let digits = (0..PACKED_BYTES - 1).rev().map(move |digit| (id >> (6 * digit) & 63) as u8);
    std::iter::once(place as u8).chain(digits).map(|digit| char::from(ZERO + digit))
}

fn place_of(term: &[u8; PACKED_BYTES]) -> u32 {
    u32::from(term[0].wrapping_sub(ZERO)) % PLACES as u32
}

/// Joins the id's five digits. The last four are read as one number, which is faster than one by one.
fn id_of(&[_, high, a, b, c, d]: &[u8; PACKED_BYTES]) -> u32 {
    let low = u32::from_le_bytes([a, b, c, d]).wrapping_sub(u32::from_le_bytes([ZERO; 4]));
    u32::from(high.wrapping_sub(ZERO)) << 24
        | (low & 63) << 18
        | (low & 63 << 8) << 4
        | (low & 63 << 16) >> 10
        | low >> 24
}

/// Counts how often each term occurs in the packed terms that it is given.
pub struct Counter {
    /// A bit for each place that is counted.
    wanted: u64,
    /// The id and place of each term, where there are few.
    listed: Vec<(u32, u32)>,
    /// The place and count of each term at the index of its id, where there are many.
    by_id: Vec<u32>,
}

impl Counter {
    /// For the filters at these places.
    pub fn of(places: impl Iterator<Item = usize>) -> Self {
        Self { wanted: places.fold(0, |wanted, place| wanted | 1 << place), listed: Vec::new(), by_id: Vec::new() }
    }

    /// Counts the packed terms of any number of objects.
    pub fn add(&mut self, packed: &[u8]) {
        let (terms, _) = packed.as_chunks();
        let mut batch = [(0, 0); BATCH];
        let are_few = self.by_id.is_empty() && self.listed.len() + terms.len() < FEW_TERMS;
        if !are_few {
            count(&mut self.by_id, &std::mem::take(&mut self.listed));
        }
        for some in terms.chunks(BATCH) {
            let mut kept = 0;
            // A term that is not wanted is overwritten by the next, which saves a branch.
            for term in some {
                batch[kept % BATCH] = (id_of(term), place_of(term));
                kept += (self.wanted >> place_of(term) & 1) as usize;
            }
            if are_few { self.listed.extend(&batch[..kept]) } else { count(&mut self.by_id, &batch[..kept]) }
        }
    }

    /// The counts of all that was added.
    pub fn finish(mut self) -> Tally {
        let mut places = vec![Vec::new(); PLACES];
        self.listed.sort_unstable();
        for same in self.listed.chunk_by(|one, next| one.0 == next.0) {
            let (id, place) = same[0];
            places[place as usize].push((id, same.len() as u32));
        }
        for (start, entries) in (0..).step_by(BATCH).zip(self.by_id.chunks(BATCH)) {
            // Which ids occur cannot be foreseen, so they are picked without a branch.
            let mut occurring = [0; BATCH];
            let mut kept = 0;
            for (offset, entry) in entries.iter().enumerate() {
                occurring[kept % BATCH] = offset;
                kept += usize::from(*entry != 0);
            }
            for &offset in &occurring[..kept] {
                places[(entries[offset] >> COUNT_BITS) as usize].push((start + offset as u32, entries[offset] & COUNT));
            }
        }
        Tally(places)
    }
}

/// Nothing in the loop branches on what it reads, so the processor waits for many entries at once.
fn count(by_id: &mut Vec<u32>, terms: &[(u32, u32)]) {
    let highest = terms.iter().map(|(id, _)| *id as usize).max().unwrap_or(0);
    if by_id.len() <= highest {
        by_id.resize(highest + FEW_TERMS, 0);
    }
    let entries = &mut by_id[..];
    for &(id, place) in terms {
        entries[id as usize] = place << COUNT_BITS | ((entries[id as usize] & COUNT) + 1);
    }
}

/// How many objects have each term.
pub struct Tally(Vec<Vec<(u32, u32)>>);

impl Tally {
    /// The id and count of each term of the filter at this place.
    pub fn at(&self, place: usize) -> &[(u32, u32)] {
        self.0.get(place).map_or(&[], Vec::as_slice)
    }
}
