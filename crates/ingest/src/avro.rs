//! Avro's object container files, after the specification of version 1.11.

use std::collections::HashMap;
use std::io::Read;

use flate2::bufread::DeflateDecoder;
use serde_json::Value as Schema;

use crate::error::{Problem, Result, excerpt};
use crate::source::{Source, past_the_limit, unpacking_limit};

pub(crate) const SIGNATURE: &[u8] = b"Obj\x01";
/// Types within types. A schema may name itself, and so be endless.
const DEEPEST: usize = 32;
/// Numbers in arrays aside, no file has more values. Empty records take no bytes, so the file's
/// length does not limit them.
const MAX_VALUES: usize = 1 << 18;
const SYNC_BYTES: usize = 16;

/// As much of a value as a recording needs.
pub(crate) enum Value {
    Number(f64),
    Numbers(Vec<f64>),
    Record(Vec<(String, Value)>),
    Other,
}

impl Value {
    pub(crate) fn field(&self, name: &str) -> &Self {
        let Self::Record(fields) = self else { return &Self::Other };
        fields.iter().find(|field| field.0 == name).map_or(&Self::Other, |field| &field.1)
    }

    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        if let Self::Number(number) = self.field(name) { Some(*number) } else { None }
    }

    pub(crate) fn numbers(&self, name: &str) -> &[f64] {
        if let Self::Numbers(numbers) = self.field(name) { numbers } else { &[] }
    }
}

fn damaged() -> Problem {
    Problem::Invalid("the Avro file is cut off or damaged".into())
}

pub(crate) fn read(mut source: Source) -> Result<Vec<Value>> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    let mut file = Bytes(bytes.strip_prefix(SIGNATURE).ok_or_else(damaged)?);
    let mut metadata = HashMap::new();
    file.each_item(|file| {
        metadata.insert(file.counted()?, file.counted()?);
        Ok(())
    })?;
    let get = |key: &str| metadata.get(key.as_bytes()).copied();
    let schema = get("avro.schema").and_then(|text| serde_json::from_slice(text).ok());
    let (schema, sync) = (schema.ok_or_else(damaged)?, file.take(SYNC_BYTES)?);
    let mut decoder = Decoder { named: HashMap::new(), left: MAX_VALUES };
    decoder.learn(&schema);
    let (mut records, mut room) = (Vec::new(), unpacking_limit(bytes.len() as u64));
    while !file.0.is_empty() {
        let (count, mut block, mut unpacked) = (file.long()?, Bytes(file.counted()?), Vec::new());
        match get("avro.codec") {
            None | Some(b"null") => {}
            Some(b"deflate") => {
                DeflateDecoder::new(block.0)
                    .take(room + 1)
                    .read_to_end(&mut unpacked)
                    .map_err(|_| damaged())?;
                room = room.checked_sub(unpacked.len() as u64).ok_or_else(past_the_limit)?;
                block.0 = &unpacked;
            }
            Some(other) => {
                let codec = excerpt(&String::from_utf8_lossy(other));
                return Err(Problem::Invalid(format!(
                    "it is packed with {codec}; of Avro's codecs, only deflate is read"
                )));
            }
        }
        for _ in 0..count {
            records.push(decoder.value(&schema, &mut block, 0)?);
        }
        if !block.0.is_empty() || file.take(SYNC_BYTES)? != sync {
            return Err(damaged());
        }
    }
    Ok(records)
}

struct Decoder<'a> {
    /// By the last part of the name.
    named: HashMap<&'a str, &'a Schema>,
    left: usize,
}

fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

impl<'a> Decoder<'a> {
    /// The JSON parser limits how deep this goes.
    fn learn(&mut self, schema: &'a Schema) {
        if let (Some("record" | "enum" | "fixed"), Some(name)) =
            (schema["type"].as_str(), schema["name"].as_str())
        {
            self.named.insert(last_part(name), schema);
        }
        let inner = schema.as_object().into_iter().flat_map(|object| object.values());
        inner.chain(schema.as_array().into_iter().flatten()).for_each(|own| self.learn(own));
    }

    fn value(&mut self, schema: &'a Schema, bytes: &mut Bytes<'_>, depth: usize) -> Result<Value> {
        self.left = self.left.checked_sub(1).filter(|_| depth < DEEPEST).ok_or_else(|| {
            Problem::Invalid(format!("it is nested past the limit of {DEEPEST}, or has over {MAX_VALUES} values that are not samples"))
        })?;
        if let Some(branches) = schema.as_array() {
            let branch = branches.get(bytes.long()? as usize).ok_or_else(damaged)?;
            return self.value(branch, bytes, depth + 1);
        }
        if let Some(number) = bytes.number(schema) {
            return number.map(Value::Number);
        }
        match type_name(schema) {
            "null" => {}
            "boolean" => drop(bytes.take(1)?),
            "bytes" | "string" => drop(bytes.counted()?),
            "enum" => drop(bytes.long()?),
            "fixed" => drop(bytes.take(schema["size"].as_u64().ok_or_else(damaged)? as usize)?),
            "map" => bytes.each_item(|bytes| {
                bytes.counted()?;
                self.value(&schema["values"], bytes, depth + 1).map(drop)
            })?,
            "array" => {
                let (items, mut numbers) = (&schema["items"], Vec::new());
                bytes.each_item(|bytes| match bytes.number(items) {
                    Some(number) => number.map(|number| numbers.push(number)),
                    None => self.value(items, bytes, depth + 1).map(drop),
                })?;
                return Ok(Value::Numbers(numbers));
            }
            "record" => {
                let fields = schema["fields"].as_array().ok_or_else(damaged)?.iter().map(|field| {
                    let name = excerpt(field["name"].as_str().unwrap_or_default());
                    Ok((name, self.value(&field["type"], bytes, depth + 1)?))
                });
                return fields.collect::<Result<_>>().map(Value::Record);
            }
            name => {
                return self.value(
                    self.named.get(last_part(name)).ok_or_else(damaged)?,
                    bytes,
                    depth + 1,
                );
            }
        }
        Ok(Value::Other)
    }
}

fn type_name(schema: &Schema) -> &str {
    schema.as_str().or_else(|| schema["type"].as_str()).unwrap_or_default()
}

struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(damaged)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N)?.try_into().map_err(|_| damaged())
    }

    /// A zig-zag coded integer of variable length.
    fn long(&mut self) -> Result<i64> {
        let mut word = 0_u64;
        for shift in (0..64).step_by(7) {
            let [byte] = self.array()?;
            word |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok((word >> 1) as i64 ^ -((word & 1) as i64));
            }
        }
        Err(damaged())
    }

    fn counted(&mut self) -> Result<&'a [u8]> {
        let count = self.long()?;
        self.take(count as usize)
    }

    /// `None` if the type is not a number's.
    fn number(&mut self, schema: &Schema) -> Option<Result<f64>> {
        Some(match type_name(schema) {
            "int" | "long" => self.long().map(|number| number as f64),
            "float" => self.array().map(|bytes| f32::from_le_bytes(bytes).into()),
            "double" => self.array().map(f64::from_le_bytes),
            _ => return None,
        })
    }

    /// Reads the blocks of an array or a map. A negative count is followed by the block's size.
    fn each_item(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        loop {
            let count = self.long()?;
            match count {
                0 => return Ok(()),
                ..0 => drop(self.long()?),
                _ => {}
            }
            (0..count.unsigned_abs()).try_for_each(|_| item(self))?;
        }
    }
}
