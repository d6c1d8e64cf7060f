//! Every detector in the list keeps the rules, and can be told from the others.

use rayon::prelude::*;

#[test]
fn every_detector_conforms() {
    stillbeat_detectors::all().par_iter().for_each(stillbeat_conformance::assert_conforms);
}

#[test]
fn each_name_finds_its_own_detector() {
    let all = stillbeat_detectors::all();
    for entry in &all {
        let name = entry.info().name;
        let found = stillbeat_detectors::find(&all, name).unwrap();
        assert!(std::ptr::eq(found, entry), "two detectors are called {name}");
    }
}
