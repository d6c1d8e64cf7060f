//! The features of models of format 1. They are frozen, so that such a model gives the stages
//! that it always gave.

pub(crate) mod inputs;
pub(crate) mod measures;
