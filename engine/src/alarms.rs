//! The alarms that one step raises.

use index_vec::IndexVec;
use plcbip_components::{AlarmId, Time, Timebase, Word};
use plcbip_connectors::{Alarm, Dating, Meaning, System};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Raised {
    pub alarm: AlarmId,
    /// The number that failed a test. For an overflow, the exact result.
    pub value: Option<i128>,
    /// By the alarm's [`Dating`].
    pub time: Time,
}

/// A buffer that keeps the first occurrence of each alarm, so it never has to grow.
///
/// It takes nothing after a fault. Evaluation is total, and may therefore finish an expression
/// before it looks whether the step has stopped.
#[derive(Clone, Debug)]
pub struct Alarms {
    entries: IndexVec<AlarmId, Entry>,
    raised: Vec<Raised>,
    has_fault: bool,
    tick: Time,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    dating: Dating,
    is_fault: bool,
    is_raised: bool,
}

impl Alarms {
    pub fn new(system: &System) -> Alarms {
        let entry = |alarm: &Alarm| Entry {
            dating: alarm.dating,
            is_fault: alarm.meaning == Meaning::Fault,
            is_raised: false,
        };
        Alarms {
            entries: system.alarms.iter().map(entry).collect(),
            raised: Vec::with_capacity(system.alarms.len()),
            has_fault: false,
            tick: system.timing.tick().unwrap_or_default(),
        }
    }

    /// With room for the escape of a round, which counts as a fault.
    pub(crate) fn of_round(system: &System) -> Alarms {
        let mut alarms = Alarms::new(system);
        alarms.entries.push(Entry { dating: Dating::Wall, is_fault: true, is_raised: false });
        alarms
    }

    pub fn raise(&mut self, alarm: AlarmId, value: Option<i128>, state: &[Word]) {
        let entry = &mut self.entries[alarm];
        if entry.is_raised || self.has_fault {
            return;
        }
        let time = match entry.dating {
            Dating::Wall => Timebase::Wall.read(state),
            Dating::Scan => Timebase::Scan.read(state),
            Dating::PreviousTick => (Timebase::Wall.read(state) - self.tick).max(Time::ZERO),
        };
        entry.is_raised = true;
        self.has_fault = entry.is_fault;
        self.raised.push(Raised { alarm, value, time });
    }

    /// In the order in which they were raised, so a fault is the last.
    pub fn raised(&self) -> &[Raised] {
        &self.raised
    }

    #[inline]
    pub fn fault(&self) -> Option<&Raised> {
        if self.has_fault { self.raised.last() } else { None }
    }

    #[inline]
    pub fn clear(&mut self) {
        while let Some(raised) = self.raised.pop() {
            self.entries[raised.alarm].is_raised = false;
        }
        self.has_fault = false;
    }
}
