//! What is only approximated is never passed off as exact.

use crate::folder::Folder;

#[test]
fn a_circuit_names_each_function_that_may_give_any_value() {
    for function in ["SQRT", "LN", "LOG", "EXP", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN"] {
        let source = format!(
            "PROGRAM Main VAR_INPUT x : REAL; END_VAR VAR is_low : BOOL; END_VAR
             is_low := {function}(ABS(x)) < -1.0;
             END_PROGRAM"
        );
        let folder = Folder::program(&source, "", "properties: {stays_high: {never: is_low}}");
        let circuit = folder.output(&["export", "scenario.yaml", "--to", "aiger"]).stdout;
        let text = String::from_utf8_lossy(&circuit);
        assert!(text.contains(&format!("Warning: {function} may give any value")), "{function}");
        assert_eq!(text.matches("may give any value").count(), 1, "{function}");
    }
}
