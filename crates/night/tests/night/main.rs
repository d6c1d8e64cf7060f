//! The analysis through its public interface, on made-up days and on real nights.

mod days;
mod real;
mod sensors;
mod support;
