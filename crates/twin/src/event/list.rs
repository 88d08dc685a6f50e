//! A list of events that can be filtered without branches, because their order is unpredictable.

/// Something that happens to a node: an edge arrives at an input, or leaves the output.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Event {
    pub node: usize,
    pub time: f64,
}

/// A growing list. The slots after its end are kept, so that one can be written in any case.
#[derive(Clone, Debug, Default)]
pub(super) struct Events {
    slots: Vec<Event>,
    len: usize,
}

impl Events {
    pub fn as_slice(&self) -> &[Event] {
        &self.slots[..self.len]
    }

    pub fn as_mut_slice(&mut self) -> &mut [Event] {
        &mut self.slots[..self.len]
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Appends each event that comes with `true`.
    #[inline(always)]
    pub fn extend_where(&mut self, events: impl ExactSizeIterator<Item = (Event, bool)>) {
        let mut len = self.len;
        if self.slots.len() < len + events.len() {
            self.slots.resize(len + events.len(), Event::default());
        }
        let slots = self.slots.as_mut_slice();
        for (event, wanted) in events {
            slots[len] = event;
            len += usize::from(wanted);
        }
        self.len = len;
    }

    /// Replaces the content of `taken` with the events that `take` accepts, and keeps the others.
    #[inline(always)]
    pub fn split_off(&mut self, taken: &mut Self, mut take: impl FnMut(Event) -> bool) {
        let slots = &mut self.slots[..self.len];
        let mut kept = 0;
        taken.clear();
        taken.extend_where((0..slots.len()).map(|index| {
            let event = slots[index];
            let is_taken = take(event);
            slots[kept] = event;
            kept += usize::from(!is_taken);
            (event, is_taken)
        }));
        self.len = kept;
    }
}
