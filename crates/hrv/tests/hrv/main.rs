//! The classification and the figures, on hearts whose answer is known.

mod heart;
mod reference;
mod rhythm;
mod shape;
mod timing;
