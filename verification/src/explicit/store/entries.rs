//! The memory of an index. A large one asks for huge pages, as it is read all over the place.

use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;

/// An entry, in the byte order of the machine.
pub type Entry = [u8; size_of::<u32>()];

pub enum Entries {
    Heap(Vec<Entry>),
    Mapped(MmapMut),
}

impl Entries {
    pub fn zeroed(count: usize) -> Entries {
        let bytes = count * size_of::<Entry>();
        let Some(Ok(map)) = (bytes >= HUGE_PAGE).then(|| MmapMut::map_anon(bytes)) else {
            return Entries::Heap(vec![Entry::default(); count]);
        };
        // Without them it is only slower.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Entries::Mapped(map)
    }

    #[inline]
    pub fn all(&self) -> &[Entry] {
        match self {
            Entries::Heap(entries) => entries,
            Entries::Mapped(map) => map.as_chunks().0,
        }
    }

    #[inline]
    pub fn set(&mut self, position: usize, entry: u32) {
        let entries = match self {
            Entries::Heap(entries) => entries,
            Entries::Mapped(map) => map.as_chunks_mut().0,
        };
        entries[position] = entry.to_ne_bytes();
    }
}
