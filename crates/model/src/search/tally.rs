//! The packed form of an object's terms, and the counting of many objects' terms in that form.

/// One character for the filter's place, and five of six bits each for the term's id.
const PACKED_BYTES: usize = 6;
const ZERO: u8 = b'0';
const PLACES: usize = 64;
/// Fewer terms than this are sorted sooner than a table with room for every id is cleared and read.
const FEW_TERMS: usize = 4096;
/// An entry of that table has a count in these bits, and its filter's place above them.
const COUNT_BITS: u32 = 26;
const COUNT: u32 = (1 << COUNT_BITS) - 1;

pub fn pack(place: usize, id: i64) -> impl Iterator<Item = char> {
    let digits = (0..PACKED_BYTES - 1).rev().map(move |digit| (id >> (6 * digit) & 63) as u8);
    std::iter::once(place as u8).chain(digits).map(|digit| char::from(ZERO + digit))
}

fn place_of(term: &[u8; PACKED_BYTES]) -> u32 {
    u32::from(term[0].wrapping_sub(ZERO)) % PLACES as u32
}

fn id_of(&[_, high, a, b, c, d]: &[u8; PACKED_BYTES]) -> u32 {
    let low = u32::from_le_bytes([a, b, c, d]).wrapping_sub(u32::from_le_bytes([ZERO; 4]));
    u32::from(high.wrapping_sub(ZERO)) << 24
        | (low & 63) << 18
        | (low & 63 << 8) << 4
        | (low & 63 << 16) >> 10
        | low >> 24
}

pub struct Counter {
    /// A bit for each place that is counted.
    wanted: u64,
    /// The id and place of each term, where there are few.
    listed: Vec<(u32, u32)>,
    by_id: Vec<u32>,
}

impl Counter {
    /// For the filters at these places.
    pub fn of(places: impl Iterator<Item = usize>) -> Self {
        Self { wanted: places.fold(0, |wanted, place| wanted | 1 << place), listed: Vec::new(), by_id: Vec::new() }
    }

    pub fn add(&mut self, packed: &[u8]) {
        let (terms, wanted) = (packed.as_chunks().0, self.wanted);
        let counted = terms.iter().filter(|term| wanted >> place_of(term) & 1 == 1);
        let counted = counted.map(|term| (id_of(term), place_of(term)));
        if self.by_id.is_empty() && self.listed.len() + terms.len() < FEW_TERMS {
            return self.listed.extend(counted);
        }
        let by_id = with_counts(std::mem::take(&mut self.by_id), self.listed.drain(..));
        self.by_id = with_counts(by_id, counted);
    }

    pub fn finish(mut self) -> Tally {
        let mut places = vec![Vec::new(); PLACES];
        self.listed.sort_unstable();
        for same in self.listed.chunk_by(|one, next| one.0 == next.0) {
            places[same[0].1 as usize].push((same[0].0, same.len() as u32));
        }
        for (id, entry) in (0..).zip(self.by_id).filter(|(_, entry)| *entry != 0) {
            places[(entry >> COUNT_BITS) as usize].push((id, entry & COUNT));
        }
        Tally(places)
    }
}

fn with_counts(mut by_id: Vec<u32>, terms: impl Iterator<Item = (u32, u32)>) -> Vec<u32> {
    let mut entries = &mut by_id[..];
    for (id, place) in terms {
        if entries.len() <= id as usize {
            by_id.resize(id as usize + FEW_TERMS, 0);
            entries = &mut by_id;
        }
        // Nothing branches on a count, so the processor waits for many of them at once.
        entries[id as usize] = place << COUNT_BITS | ((entries[id as usize] & COUNT) + 1);
    }
    by_id
}

/// How many objects have each term.
pub struct Tally(Vec<Vec<(u32, u32)>>);

impl Tally {
    /// The id and count of each term of the filter at this place.
    pub fn at(&self, place: usize) -> &[(u32, u32)] {
        self.0.get(place).map_or(&[], Vec::as_slice)
    }
}
