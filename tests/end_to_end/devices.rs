//! Each device of the `std` library, sound and with a fault.

use crate::workbench::{Outcome, run};

/// Runs the device `d` for ten scans of 100 ms. A command that a scan writes acts in the tick
/// after it, and so shows in the next row.
fn drive(device: &str, commands: &str, rest: &str) -> Outcome {
    let scenario = format!(
        "software: {{sources: [main.st]}}
platform: {{cycle: 100ms}}
components: {{d: {{type: {device}}}}}
environment: {{outputs: {{{commands}}}}}
run: {{for: 1s}}
{rest}"
    );
    run(
        &scenario,
        &[("main.st", "PROGRAM Main VAR idle : BOOL; END_VAR idle := TRUE; END_PROGRAM")],
    )
}

fn sensor(device: &str, commands: &str, sensor: &str) -> String {
    drive(device, commands, &format!("plot: [d.{sensor}]")).column(&format!("d.{sensor}"))
}

#[test]
fn a_valve_travels_until_it_sticks() {
    let (valve, open) = ("Valve, travel: T#400ms", "d.open: now < T#500ms");
    assert_eq!(sensor(valve, open, "percent"), "0 25 50 75 100 100 75 50 25 0");
    assert_eq!(sensor(valve, open, "opened"), "0 0 0 0 1 1 0 0 0 0");
    assert_eq!(sensor(valve, open, "closed"), "1 0 0 0 0 0 0 0 0 1");
    let sticking = format!("{valve}, sticks_at: T#300ms");
    assert_eq!(sensor(&sticking, open, "percent"), "0 25 50 50 50 50 50 50 50 50");
}

#[test]
fn a_motor_follows_its_command_late_until_it_trips() {
    let motor = "Motor, start_delay: T#300ms";
    assert_eq!(sensor(motor, "d.run: now < T#600ms", "running"), "0 0 0 1 1 1 1 1 0 0");
    let tripping = format!("{motor}, trips_at: T#500ms");
    assert_eq!(sensor(&tripping, "d.run: TRUE", "running"), "0 0 0 1 1 1 0 0 0 0");
}

#[test]
fn a_tank_keeps_fractions_spills_and_leaks() {
    let tank = "Tank, capacity: 10, start_level: 1, inflow: 15";
    assert_eq!(sensor(tank, "d.fill: TRUE", "level"), "1 2 4 5 7 8 10 10 10 10");
    assert_eq!(sensor(tank, "d.fill: TRUE", "overflowing"), "0 0 0 0 0 0 0 1 1 1");
    let leaking = "Tank, start_level: 5, leakage: 20, leaks_at: T#400ms";
    assert_eq!(sensor(leaking, "d.fill: FALSE", "level"), "5 5 5 5 3 1 0 0 0 0");
}

#[test]
fn a_conveyor_carries_a_part_until_it_jams() {
    let (belt, commands) = ("Conveyor, cells: 3, cell_time: T#200ms", "d.run: TRUE, d.load: TRUE");
    assert_eq!(sensor(belt, commands, "at_exit"), "0 0 0 0 1 1 0 0 0 0");
    assert_eq!(sensor(belt, commands, "delivered"), "0 0 0 0 0 0 1 1 1 1");
    let jamming = format!("{belt}, jams_at: T#500ms");
    assert_eq!(sensor(&jamming, commands, "at_exit"), "0 0 0 0 1 1 1 1 1 1");
}

#[test]
fn a_cylinder_springs_back_unless_it_sticks() {
    let (cylinder, extend) = ("Cylinder, stroke: T#200ms", "d.extend: now < T#400ms");
    assert_eq!(sensor(cylinder, extend, "extended"), "0 0 1 1 1 0 0 0 0 0");
    assert_eq!(sensor(cylinder, extend, "retracted"), "1 0 0 0 0 0 1 1 1 1");
    let sticking = format!("{cylinder}, sticks_at: T#300ms");
    assert_eq!(sensor(&sticking, extend, "extended"), "0 0 1 1 1 1 1 1 1 1");
}

#[test]
fn a_heater_covers_63_per_cent_in_one_lag_unless_it_has_a_fault() {
    let last = |fault: &str, heat: &str| -> f64 {
        let device = format!("Heater, lag: T#900ms{fault}");
        let column = sensor(&device, &format!("d.heat: {heat}"), "temperature");
        column.rsplit(' ').next().unwrap().parse().unwrap()
    };
    let expected = 20.0 + 80.0 * (1.0 - (-1.0f64).exp());
    assert!((last("", "TRUE") - expected).abs() < 0.1);
    assert!((last(", sticks_at: T#100ms", "FALSE") - expected).abs() < 0.1);
    assert_eq!(last(", burns_out_at: T#100ms", "TRUE"), 20.0);
}

#[test]
fn a_button_settles_after_its_bounce_unless_it_sticks() {
    let press = "d.press: now < T#500ms";
    assert_eq!(sensor("Button", press, "contact"), "0 1 1 1 1 1 0 0 0 0");
    assert_eq!(sensor("Button, normally_closed: TRUE", press, "contact"), "1 0 0 0 0 0 1 1 1 1");
    assert_eq!(sensor("Button, sticks_at: T#300ms", press, "contact"), "0 1 1 1 1 1 1 1 1 1");
    let settles = "properties: {settles: {always: 'held(d.down, T#200ms) ==> d.contact'}}";
    assert_eq!(drive("Button, bounce: T#300ms", press, settles).verdict("settles"), "holds");
}

#[test]
fn a_fault_that_may_strike_does_so_in_a_run_and_stays() {
    for (device, fault) in [
        ("Valve, may_stick", "stuck"),
        ("Motor, may_trip", "tripped"),
        ("Tank, may_leak", "leaking"),
        ("Conveyor, may_jam", "jammed"),
        ("Cylinder, may_stick", "stuck"),
        ("Heater, may_burn_out", "burnt_out"),
        ("Button, may_stick", "stuck"),
    ] {
        let column = sensor(&format!("{device}: TRUE"), "", fault);
        assert!(column.starts_with('0') && column.ends_with('1'), "{device}: {column}");
        assert!(!column.contains("1 0"), "{device}: {column}");
    }
}

#[test]
fn a_misspelt_parameter_names_the_right_one() {
    drive("Valve, travle: T#1s", "", "").assert_errors(&[(3, "`travel`")]);
}
