//! Physical quantities.

use crate::development::Development;

#[test]
fn the_same_clauses_compute_a_fall_and_infer_what_causes_one() {
    let units = Development::load("units.elf");
    let fall = "(let \"g\" gravity (let \"t\" (seconds 3) fall))";
    assert_eq!(units.value(&format!("of {fall} D"), "D"), "dim 1 0");
    assert_eq!(units.value(&format!("eval {fall} V"), "V"), "8829/200");
    assert_eq!(
        units.value("named \"g\" (dim 1 ~2) -> named \"t\" D -> of fall (dim 1 0)", "D"),
        "dim 0 1"
    );
    assert_eq!(units.value("bound \"g\" G -> bound \"t\" 4 -> eval fall 13", "G"), "13/8");
}
