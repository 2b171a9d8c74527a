//! Where runtimes differ. A proof is worth as much as its model's likeness to the user's PLC, so
//! each choice is explicit, and all of them stand in [`Conventions::of`].

use plcbip_components::Time;

/// The runtime that a model follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Profile {
    #[default]
    Iec,
    /// matiec, as in OpenPLC and Beremiz.
    OpenPlc,
}

/// The width in which an ST expression over integers is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arithmetic {
    /// 8- and 16-bit integers are computed in signed 32 bits.
    #[default]
    Promoted,
    /// Every operation wraps at its operands' type.
    Narrow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IlDialect {
    Standard,
    Stack,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SfcSemantics {
    /// All that can happen in a scan happens together.
    #[default]
    Standard,
    /// Actions, transitions and reactivations are separate steps, in any order.
    Interleaved,
}

/// Where a POU's control-flow graph is cut into the transitions of an automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Granularity {
    /// Only where another component could tell the difference.
    #[default]
    Scan,
    /// At branches, calls and returns.
    Call,
    /// After every instruction.
    Instruction,
}

/// How a scenario wants its sources read.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub profile: Profile,
    pub arithmetic: Arithmetic,
    /// By default, the dialect is told from each file's operators.
    pub il: Option<IlDialect>,
    pub sfc: SfcSemantics,
    /// The passes through loops after which a scan counts as endless.
    pub loop_limit: u32,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            profile: Profile::default(),
            arithmetic: Arithmetic::default(),
            il: None,
            sfc: SfcSemantics::default(),
            loop_limit: 10_000_000,
        }
    }
}

/// What a [`Profile`] stands for.
#[derive(Clone, Copy, Debug)]
pub struct Conventions {
    /// Counters stay between 0 and PV, not between the ends of their type.
    pub counters_stop_at_preset: bool,
    /// A timer with PT = 0 acts in the call that starts it, not in the next.
    pub zero_preset_acts_at_once: bool,
    /// `AND` and `OR` on BOOL skip their right operand once the left one decides.
    pub short_circuits: bool,
    /// `LIMIT` gives MN, not MX, for an input at or below MN where MN > MX.
    pub limit_prefers_minimum: bool,
    /// A negative REAL converts to an unsigned 0, and does not wrap.
    pub negative_reals_convert_to_zero: bool,
    /// Dividing a REAL by zero is a runtime error, and does not give an infinity.
    pub real_division_by_zero_fails: bool,
    /// Of several true transitions out of one step all fire, and not only the first.
    pub all_true_transitions_fire: bool,
    /// Each association of a BOOL action writes its variable, in the order of the steps.
    pub associations_write_variables: bool,
    /// A `DS` action is stored even if its step is left in the scan in which its delay ends.
    pub delayed_store_survives_leaving: bool,
    /// Of several steps with `P` on one action, the last declared decides.
    pub last_pulse_decides: bool,
    /// The first scan counts as entering the initial step: its `T` starts, and its `P` fires.
    pub first_scan_enters_initial_step: bool,
    /// `RETURN` in an action also skips the actions after it.
    pub return_leaves_chart: bool,
    /// A rung's contacts are read again for each of its coils.
    pub contacts_are_read_for_each_coil: bool,
    /// A block that feeds no coil or variable runs after all the others.
    pub idle_blocks_run_last: bool,
    /// A coil's `executionOrderId` is ignored.
    pub only_blocks_and_variables_are_numbered: bool,
    /// A block with an `executionOrderId` does not make the blocks that feed it run first.
    pub numbered_blocks_wait_for_nothing: bool,
    /// A variable that is wired to `ENO` is not written while that is false.
    pub eno_is_stored_only_if_true: bool,
    /// Branches that join at a coil count as in series for what follows the coil.
    pub coils_pass_on_a_conjunction: bool,
    /// The blocks in a drawn chart's conditions run in every scan, among the actions.
    pub transition_blocks_run_as_an_action: bool,
    /// A drawn chart's steps and actions count as declared depth first from the initial step.
    pub drawn_steps_are_declared_along_links: bool,
    /// What 1 stands for in conversions between TIME and numbers.
    pub time_unit: Time,
    /// The capacity of a STRING that states none.
    pub string_capacity: u32,
}

impl Conventions {
    pub fn of(profile: Profile) -> Conventions {
        let openplc = profile == Profile::OpenPlc;
        Conventions {
            counters_stop_at_preset: openplc,
            zero_preset_acts_at_once: !openplc,
            short_circuits: openplc,
            limit_prefers_minimum: openplc,
            negative_reals_convert_to_zero: openplc,
            real_division_by_zero_fails: !openplc,
            all_true_transitions_fire: openplc,
            associations_write_variables: openplc,
            delayed_store_survives_leaving: openplc,
            last_pulse_decides: openplc,
            first_scan_enters_initial_step: !openplc,
            return_leaves_chart: openplc,
            contacts_are_read_for_each_coil: openplc,
            idle_blocks_run_last: openplc,
            only_blocks_and_variables_are_numbered: openplc,
            numbered_blocks_wait_for_nothing: openplc,
            eno_is_stored_only_if_true: openplc,
            coils_pass_on_a_conjunction: openplc,
            transition_blocks_run_as_an_action: openplc,
            drawn_steps_are_declared_along_links: openplc,
            time_unit: if openplc { Time::SECOND } else { Time::MILLISECOND },
            string_capacity: if openplc { 126 } else { 80 },
        }
    }

    /// The conventions of a scenario's own expressions, which no profile changes.
    pub fn of_scenarios() -> Conventions {
        Conventions { short_circuits: true, ..Conventions::of(Profile::Iec) }
    }

    /// The value of a switch that the standard library reads as a constant.
    pub fn switch(&self, name: &str) -> Option<bool> {
        match name {
            "__COUNTERS_STOP_AT_PRESET" => Some(self.counters_stop_at_preset),
            "__ZERO_PRESET_ACTS_AT_ONCE" => Some(self.zero_preset_acts_at_once),
            _ => None,
        }
    }
}
