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

/// The id and the place.
fn unpack(term: &[u8; PACKED_BYTES]) -> (u32, u32) {
    let [place, digits @ ..] = term.map(|digit| u32::from(digit.wrapping_sub(ZERO)));
    (digits.into_iter().fold(0, |id, digit| id << 6 | digit), place % PLACES as u32)
}

#[derive(Default)]
pub struct Counter {
    /// The id and place of each term, where there are few.
    listed: Vec<(u32, u32)>,
    by_id: Vec<u32>,
}

impl Counter {
    pub fn add(&mut self, packed: &[u8]) {
        let terms = packed.as_chunks().0.iter().map(unpack);
        if self.by_id.is_empty() && self.listed.len() + terms.len() < FEW_TERMS {
            return self.listed.extend(terms);
        }
        std::mem::take(&mut self.listed).into_iter().chain(terms).for_each(|(id, place)| {
            if self.by_id.len() <= id as usize {
                self.by_id.resize(id as usize + FEW_TERMS, 0);
            }
            // Nothing branches on a count, so the processor waits for many of them at once.
            let entry = &mut self.by_id[id as usize];
            *entry = place << COUNT_BITS | ((*entry & COUNT) + 1);
        });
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

/// How many objects have each term.
pub struct Tally(Vec<Vec<(u32, u32)>>);

impl Tally {
    /// The id and count of each term of the filter at this place.
    pub fn at(&self, place: usize) -> &[(u32, u32)] {
        self.0.get(place).map_or(&[], Vec::as_slice)
    }
}
