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
    /// Nothing wraps, as in specs and contracts. To store a value that does not fit is an error.
    Exact,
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
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub profile: Profile,
    pub arithmetic: Arithmetic,
    /// By default, the dialect is told from each file's operators.
    pub il: Option<IlDialect>,
    pub sfc: SfcSemantics,
    /// The passes through loops after which a scan counts as endless.
    pub loop_limit: u32,
    /// Whether the code counts what it reaches.
    pub has_probes: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            profile: Profile::default(),
            arithmetic: Arithmetic::default(),
            il: None,
            sfc: SfcSemantics::default(),
            loop_limit: 10_000_000,
            has_probes: false,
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
    /// The most characters that the string functions take and give.
    pub string_limit: u32,
    /// `FOR` tests its next value, also before the first pass: the counter ends on the last value
    /// that it had, and a loop over one value does not run.
    pub for_stops_on_last_value: bool,
    /// VAR_IN_OUT is copied in and out, and is no reference.
    pub in_outs_are_copied: bool,
    /// An operator on a REAL and a literal without a type computes in double precision.
    pub real_literals_are_double: bool,
    /// The count of `SHL` and `SHR` is taken modulo 32, or 64 for that width, as an x86 does.
    pub shift_counts_wrap: bool,
    /// `MUX` without such an input and a bad BCD digit are runtime errors, and do not give 0.
    pub bad_arguments_fail: bool,
    /// An `EN` or `ENO` that a POU declares acts as the implicit one, and is no plain variable.
    pub declared_en_gates: bool,
    /// Programs run in the order of their declaration whatever their priority, and `SINGLE` is
    /// read when a scan starts.
    pub programs_run_as_declared: bool,
    /// The real PLC may have one memory for direct addresses of all sizes.
    pub addresses_may_overlap: bool,
    /// `REPLACE` puts in no more characters than it is told to take out.
    pub replace_never_lengthens: bool,
    /// `FIND` goes on after the character at which a match failed.
    pub find_skips_partial_matches: bool,
    /// Conversions to and from STRING have matiec's formats.
    pub texts_as_in_matiec: bool,
    /// `SEMA` is BUSY already in the call that claims it.
    pub first_claim_is_busy: bool,
    /// An `RTC` that does not run gives the PLC's own time.
    pub stopped_rtc_tells_time: bool,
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
            string_limit: if openplc { 126 } else { 255 },
            for_stops_on_last_value: openplc,
            in_outs_are_copied: openplc,
            real_literals_are_double: openplc,
            shift_counts_wrap: openplc,
            bad_arguments_fail: !openplc,
            declared_en_gates: openplc,
            programs_run_as_declared: openplc,
            addresses_may_overlap: !openplc,
            replace_never_lengthens: openplc,
            find_skips_partial_matches: openplc,
            texts_as_in_matiec: openplc,
            first_claim_is_busy: openplc,
            stopped_rtc_tells_time: openplc,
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
            "__DECLARED_EN_GATES" => Some(self.declared_en_gates),
            "__REPLACE_NEVER_LENGTHENS" => Some(self.replace_never_lengthens),
            "__FIND_SKIPS_PARTIAL_MATCHES" => Some(self.find_skips_partial_matches),
            "__TEXTS_AS_IN_MATIEC" => Some(self.texts_as_in_matiec),
            "__FIRST_CLAIM_IS_BUSY" => Some(self.first_claim_is_busy),
            "__STOPPED_RTC_TELLS_TIME" => Some(self.stopped_rtc_tells_time),
            _ => None,
        }
    }
}
